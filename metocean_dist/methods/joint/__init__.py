"""The dependence of one variable on the extremes of another."""
