"""Normal brain stays normal, on the public sets. The manual's validation page gives the figures."""

from reviewer.analyses import patterns
from tests.benchmarks.normal_brain import night_pieces, opened, total
from tests.benchmarks.split import PARTS, split


def test_normal_contacts_have_no_seizure_and_few_spikes(real_data):
    found = total(opened(sorted(real_data.glob("normal/*.edf"))), values={"patterns.intracranial": True})
    assert found["searched_minutes"] > 150
    assert found["likely"] <= 1
    assert found["possible"] <= 5
    assert found["spikes"] <= 0.4 * found["channel_minutes"]
    assert found["with_a_leader"] <= 3
    assert found["patterns"] <= 2 * found["searched_minutes"] / 60


def test_sleep_has_few_patterns_on_one_electrode_or_a_whole_head(real_data):
    for whole_head in (False, True):
        pieces = night_pieces(real_data, whole_head=whole_head)
        nap = opened([real_data / "sleep/napview_sleep.edf"])
        found = total([*pieces[PARTS[0]], *pieces[PARTS[1]], *nap], besides=[patterns.KIND])
        assert (found["searched_minutes"] > 420, found["likely"]) == (True, 0)
        assert found["patterns"] <= 2 * found["searched_minutes"] / 60


def test_a_dense_cap_has_few_findings(real_data):
    found = total(opened(sorted(real_data.glob("cohort/dense/*.edf"))))
    assert (found["searched_minutes"] > 24, found["likely"], found["patterns"]) == (True, 0, 0)
    assert found["discharges"] <= 0.5 * found["minutes"]


def test_one_patients_recordings_stay_in_one_part(tmp_path):
    parts = split([tmp_path / f"p00{n}_{state}.edf" for n in range(3) for state in ("W", "N2")])
    assert [path.stem for path in parts["set aside"]] == ["p002_N2", "p002_W"]
    assert len(parts["design"]) == 4
