"""The kind ``contours``: environmental contours of two variables."""
