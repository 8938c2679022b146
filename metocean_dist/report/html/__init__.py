"""The HTML report, which is one file that needs no network."""
