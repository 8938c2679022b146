"""From any supported input to one canonical hindcast."""
