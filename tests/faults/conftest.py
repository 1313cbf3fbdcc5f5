import shutil
from pathlib import Path

import pytest

from tests.faults import studies


@pytest.fixture(scope="session")
def small_simulation(tmp_path_factory):
    return studies.simulate(tmp_path_factory.mktemp("small") / "study.edf")


@pytest.fixture
def study(small_simulation, tmp_path):
    """Half an hour of eight channels, alone in its folder."""
    (tmp_path / "share").mkdir()
    return Path(shutil.copy(small_simulation, tmp_path / "share"))
