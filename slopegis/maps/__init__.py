"""The work behind the raster tools: what each tile computes, and how the tiles become a result."""
