"""A package, since mikecore installs one called ``tests`` that would hide a plain folder."""
