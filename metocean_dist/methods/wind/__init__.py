"""Wind profiles, power curves and the correlation of wind series."""
