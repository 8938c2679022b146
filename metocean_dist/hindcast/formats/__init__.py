"""Binary formats: NetCDF, Zarr, GRIB, MIKE and rex. `file` chooses the reader, for tables too."""
