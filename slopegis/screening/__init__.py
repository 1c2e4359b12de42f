"""Zones of low FS, and the classification of zones and of the user's own features by type and cause."""
