"""What turns a kind of analysis into results, whatever the kind.

- ``kind``: `Kind` and `Bound`, the two classes that define a kind. ``steps``: sharing their work.
- ``analysis``: the adapter for kinds that are written as an `Analysis` with hooks.
- ``registry``: the kinds by name.
- ``tile`` and ``outputs``: what a kind is given, and what it declares and fills in.
- ``schema`` and ``form``: the layout of a result. ``sweep`` and ``sweep_table``: its variants.
- ``evaluate`` and ``over_sites``: running a kind on one tile, and on all sites of a Dataset.
- ``derivations``: derived variables. ``warm_up``: compiling kernels before workers start.
"""
