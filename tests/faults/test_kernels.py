import os
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from tests.faults import jobs
from tests.faults.children import outcome

SOURCE = "from reviewer.methods.kernel import kernel\n\n@kernel\ndef twice(x):\n    return 2 * x\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "doubling.py").write_text(SOURCE)
    return tmp_path / "doubling.py"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of files")
def test_a_kernel_runs_though_its_code_cannot_be_kept(path):
    assert outcome(jobs.doubling, path, 40) == (42, "compiled")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_compiled_code_that_is_cut_short_is_made_and_kept_again(path, suffix):
    outcome(jobs.doubling, path)
    (kept,) = path.parent.rglob(f"*.{suffix}")
    kept.write_bytes(kept.read_bytes()[:100])
    assert [outcome(jobs.doubling, path) for _ in range(2)] == [(42, "compiled"), (42, "loaded")]


def test_code_just_compiled_rounds_as_it_does_when_loaded(tmp_path):
    script = (
        "import numpy as np; from reviewer.methods import bpsd;"
        "window = np.random.default_rng(0).normal(size=(40, 256));"
        "slopes = bpsd._slopes(window.astype(np.float32), np.arange(40).reshape(-1, 2), 24);"
        "print(len(bpsd._slopes.stats.cache_hits), slopes.tobytes().hex())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    compiled, loaded = (
        subprocess.check_output([sys.executable, "-c", script], env=environment).split() for _ in range(2)
    )
    assert (compiled[0], loaded[0]) == (b"0", b"1")
    assert compiled[1] == loaded[1]


def test_numba_is_capped_below_its_next_minor_version():
    """The kernels' cache uses numba's private parts, which any minor release may change."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))[
        "project"
    ]
    (allowed,) = (
        each.specifier for each in map(Requirement, project["dependencies"]) if each.name == "numba"
    )
    installed = Version(version("numba"))
    next_minor = f"{installed.major}.{installed.minor + 1}"
    assert allowed.contains(installed, prereleases=True)
    assert any(bound.operator != "!=" and next_minor not in bound for bound in allowed)
