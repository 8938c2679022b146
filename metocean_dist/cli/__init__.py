"""The ``metocean-dist`` command."""
