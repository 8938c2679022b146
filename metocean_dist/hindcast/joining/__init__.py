"""Find many files, and read them as one hindcast, across times, variables and grids."""
