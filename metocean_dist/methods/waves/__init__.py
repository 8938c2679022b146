"""Wave spectra, and the single waves of a sea state."""
