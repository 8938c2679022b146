"""The kinds of derived variables. A new kind is one module here and one line in `_CLASSES`."""

import importlib

from metocean_dist.framework.derivations import DerivedKind

_CLASSES = {
    "power_law": "PowerLaw",
    "scale": "Scale",
    "long_term_correction": "LongTermCorrected",
}
"""The name of each kind in job files, which is also that of its module, and its class there."""

KINDS: tuple[type[DerivedKind], ...] = tuple(
    getattr(importlib.import_module(f"{__name__}.{kind}"), name) for kind, name in _CLASSES.items()
)
