"""Monte Carlo of marine campaigns and of a wind farm's maintenance."""
