import pytest

from tests.traps import Traps


@pytest.fixture
def traps(tmp_path):
    return Traps(tmp_path / "traps")
