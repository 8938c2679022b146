"""The kinds of derived variables."""
