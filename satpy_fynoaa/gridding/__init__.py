"""From swaths to grids: areas, resampling and statistics over many orbits."""
