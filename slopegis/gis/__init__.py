"""Files, coordinate systems, aligning layers, tiles and terrain. No soil mechanics."""
