"""The wind site assessment: climate, shear, turbulence, long-term correction and extremes."""
