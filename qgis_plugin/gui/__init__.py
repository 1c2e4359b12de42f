"""All that needs the QGIS desktop."""
