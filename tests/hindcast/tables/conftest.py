import pytest

from metocean_dist.hindcast.options import HindcastOptions
from metocean_dist.hindcast.tables.reading import read_table


@pytest.fixture(scope="session")
def table(tmp_path_factory):
    """Reads text or bytes from a file whose name says nothing of its format."""
    path = tmp_path_factory.mktemp("table") / "table"

    def table(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, HindcastOptions.parse(options))

    return table
