"""Pictures and QGIS styles of results."""
