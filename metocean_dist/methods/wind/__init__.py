"""Wind profiles, the wind at hub height, power curves, and the correlation of wind series."""
