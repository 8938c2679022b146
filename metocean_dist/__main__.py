"""``python -m metocean_dist`` is the command ``metocean-dist``."""

from metocean_dist.cli.main import app

if __name__ == "__main__":
    app(prog_name="metocean-dist")
