"""Compiled loops: arrays and numbers in, arrays and a status code out."""
