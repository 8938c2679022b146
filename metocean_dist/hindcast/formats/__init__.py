"""Read the binary formats: NetCDF, Zarr, GRIB, MIKE and rex.

``file.OpenFile`` is the entry point. It chooses the reader, and also opens tables.
"""
