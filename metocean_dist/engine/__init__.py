"""Planning, the Dask graph, clusters and the result store."""
