"""Reduce a file's dimensions to time and sites: forecast steps, ERA5's versions and the grid."""
