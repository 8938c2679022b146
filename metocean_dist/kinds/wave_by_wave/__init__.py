"""The kind ``wave_by_wave``: the yearly counts of individual waves, for fatigue."""
