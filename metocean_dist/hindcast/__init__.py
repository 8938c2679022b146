"""From any supported input to one canonical hindcast.

`opening` is the way in, and gives a `source`. Each file is read by `formats` or `tables`, its
`dimensions` and `variables` are recognised, and `joining` puts all files on the axis of `times`.
Then come `quality` control and the `region`. `ingest` writes any source to a store.
"""
