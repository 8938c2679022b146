"""Finding many files and reading them as one hindcast, across times, variables and grids."""
