import pytest

from tests.faults import kills


@pytest.mark.parametrize(("work", "times"), [(kills.Analysing, 2), (kills.Saving, 4), (kills.Exporting, 1)])
def test_a_killed_process_leaves_whole_files_and_the_next_run_gives_the_same(study, tmp_path, work, times):
    assert kills.kill_repeatedly(work(study, tmp_path), times, seed=0)["mid-work"] == times
