"""The synthetic basin: made-up weather that stands in for files."""
