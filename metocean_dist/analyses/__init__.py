"""The analysis interface, and one module for each kind of analysis."""
