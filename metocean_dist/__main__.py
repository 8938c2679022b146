"""The process of the command ``metocean-dist``, which ``python -m metocean_dist`` starts too."""

import atexit
import gc

from metocean_dist.cli.main import app


def main() -> None:
    """Run the command, with rarer garbage collection, which saves up to a second of importing."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    app(prog_name="metocean-dist")


if __name__ == "__main__":
    main()
