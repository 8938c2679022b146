"""Plain functions on arrays, and the types of keys, that several kinds share."""
