"""Environmental contours of two variables, by IFORM and ISORM."""
