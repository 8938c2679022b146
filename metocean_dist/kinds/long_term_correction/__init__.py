"""The kind ``long_term_correction``."""
