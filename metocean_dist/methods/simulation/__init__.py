"""Weather for simulations: resampled from the record, or synthetic."""
