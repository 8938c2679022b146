"""The scorecard: the product's defaults, scored against storm climates whose truth is known.

A section is a module of this package with a function ``score(records: int) -> Section``, and its
name in ``SECTIONS`` of ``__main__``. It runs the public functions on ``records`` simulated records
of each climate and length, or on fewer if it is slow. `scoring` has what the sections share.
"""
