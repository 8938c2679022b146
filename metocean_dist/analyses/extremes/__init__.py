"""Extreme value analysis: over all data, by direction and by month."""
