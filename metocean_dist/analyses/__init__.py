"""The analyses. The modules here are the framework, and the folders hold the statistics.

- ``base``, ``tile`` and ``registry``: what an analysis declares, what it gets, and its name.
- ``schema`` and ``form``: the layout of its result. ``sweep`` and ``sweep_table``: its variants.
- ``evaluate`` and ``mapping``: its steps on one tile, and on all sites of a Dataset.
- ``derivations`` and ``derived``: the framework and the kinds of derived variables.
- ``shared``: the pieces that several kinds use. Every other folder is a family of kinds.
"""
