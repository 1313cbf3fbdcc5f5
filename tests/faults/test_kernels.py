import sys

import pytest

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
