"""Generate a synthetic basin of made-up weather, for trying the software without files."""
