import pytest

from tests.faults import kills, typing_kills


@pytest.mark.parametrize(("work", "times"), [(kills.Analysing, 2), (kills.Saving, 4), (kills.Exporting, 1)])
def test_a_killed_process_leaves_whole_files_and_the_next_run_gives_the_same(study, tmp_path, work, times):
    assert kills.kill_repeatedly(work(study, tmp_path), times, seed=0)["mid-work"] == times


def test_a_kill_during_steady_typing_loses_at_most_the_last_second(tmp_path):
    assert max(typing_kills.losses_s(tmp_path, 2, seed=1)) <= 1
