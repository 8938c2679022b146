"""Recognising variables: which column gives which canonical one, in what unit and sense."""
