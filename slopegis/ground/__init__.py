"""The one ground model: the soil and water options, and their values at any place on a DEM."""
