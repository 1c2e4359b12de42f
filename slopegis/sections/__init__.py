"""2D sections: their file, cutting them from a DEM, analysing them, and their results."""
