"""Speed and memory, measured as ratios in one run. `make benchmark` runs all of it."""
