"""The doors that a process is started through: the command line, and jobs from the QGIS plugin."""
