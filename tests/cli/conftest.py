import pytest
from typer.testing import CliRunner

from metocean_dist.cli.main import app


@pytest.fixture
def command():
    """Runs ``metocean-dist`` in this process. A traceback fails the test."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
