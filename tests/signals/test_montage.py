from itertools import starmap

import numpy as np
import pytest

from reviewer import ReviewerError, folders, open_recording
from reviewer.anatomy import Shape
from reviewer.recording import Correction, Kind
from reviewer.signals import saved, standard
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.signals.montage import Montage, apply_montage
from tests import edf_files
from tests.recording.test_labels import TEN_TWENTY


def recording_of(tmp_path, names, **options):
    data = edf_files.noise(len(names), 4, 100).round(1)
    return open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", data, 100, names=names, **options)
    ), dict(zip(names, data, strict=True))


def traces(recording, name, **options):
    montage, lacking = standard.standard_montage(name, recording.channels, **options)
    shown = apply_montage(recording, montage.derivations)
    return dict(
        zip((channel.name for channel in shown.channels), shown.read(0, 99).data, strict=True)
    ), lacking


def test_the_double_banana_subtracts_neighbours_under_old_names_and_bridges_no_missing_site(tmp_path):
    recording, data = recording_of(tmp_path, [*(name for name in TEN_TWENTY if name != "C4"), "ECG"])
    shown, lacking = traces(recording, standard.LONGITUDINAL)
    assert list(shown)[:5] == ["Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "Fp2-F8"]
    assert (len(shown), lacking) == (17, ["F4-C4", "C4-P4"])
    np.testing.assert_allclose(shown["F7-T3"], data["F7"] - data["T3"], atol=1e-3)
    np.testing.assert_allclose(shown["ECG"], data["ECG"], atol=1e-3)
    assert traces(recording, standard.TRANSVERSE)[1] == ["Cz-C4", "C4-T8"]


def test_the_average_leaves_out_bad_channels_and_other_kinds_and_keeps_gaps(tmp_path):
    recording, data = recording_of(tmp_path, ["G1", "G2", "G3", "Cz", "ECG"], stamps=[0, 1, 3, 4])
    shown, _ = traces(recording.corrected({"G3": Correction(bad=True)}), standard.COMMON_AVERAGE)
    np.testing.assert_allclose(shown["G1-avg"][:200], (data["G1"] - data["G2"])[:200] / 2, atol=1e-3)
    assert np.isnan(shown["G1-avg"][200:300]).all()
    np.testing.assert_allclose(
        traces(recording, standard.REFERENCE, reference="Cz")[0]["G2-Cz"][300:],
        (data["G2"] - data["Cz"])[200:],
        atol=1e-3,
    )


def test_bipolar_pairs_stay_within_a_row_and_an_electrode(tmp_path):
    recording, _ = recording_of(tmp_path, [*(f"G{n}" for n in range(1, 7)), "LA1", "LA2", "LA4"])
    shown, lacking = traces(recording, standard.ALONG_ELECTRODES, shapes={"G": Shape(2, 3)})
    assert (list(shown), lacking) == (["G1-G2", "G2-G3", "G4-G5", "G5-G6", "LA1-LA2"], ["LA2-LA3", "LA3-LA4"])


def test_an_own_montage_is_kept_and_a_damaged_file_is_not_overwritten(tmp_path):
    recording, _ = recording_of(tmp_path, ["F7", "T3", "C3-P3"])
    montage = Montage(
        "Mine", tuple(starmap(Derivation, [("f7", "t7"), ("C3-P3", None), ("T3", AVERAGE), ("X1", "F7")]))
    )
    saved.store_montage("Mine", montage)
    fitted, lacking = saved.load_montages()["Mine"].fitted(recording.channels)
    assert ([d.name for d in fitted.derivations], lacking) == (["F7-T3", "C3-P3", "T3-avg"], ["X1-F7"])
    (folders.data_folder() / "montages.json").write_text("{")
    with pytest.raises(ReviewerError, match="damaged"):
        saved.store_montage("Other", montage)
    assert (folders.data_folder() / "montages.json").read_text() == "{"


def test_an_electrode_whose_name_ends_in_a_digit_is_paired_along_its_contacts(tmp_path):
    recording, _ = recording_of(tmp_path, ["A1-1", "A1-2", "A1-3"])
    implanted = recording.corrected({c.name: Correction(kind=Kind.INTRACRANIAL) for c in recording.channels})
    assert list(traces(implanted, standard.ALONG_ELECTRODES)[0]) == ["A1-1-A1-2", "A1-2-A1-3"]


def test_shafts_whose_numbers_run_into_their_contacts_are_paired_in_turn(tmp_path):
    recording, _ = recording_of(tmp_path, [f"LD{shaft}{n}" for shaft in (1, 2) for n in range(1, 13)])
    pairs = [f"LD{shaft}{n}-LD{shaft}{n + 1}" for shaft in (1, 2) for n in range(1, 12)]
    assert list(traces(recording, standard.ALONG_ELECTRODES)[0]) == pairs


@pytest.mark.parametrize("numbers", [range(11, 129), range(111, 119), [11, 12, 13, 21, 22, 23]])
def test_a_grid_without_its_first_contacts_stays_one_electrode(tmp_path, numbers):
    recording, _ = recording_of(tmp_path, [f"G{n}" for n in numbers])
    assert {channel.electrode for channel in recording.channels} == {"G"}


def test_a_primed_shaft_whose_name_ends_in_a_digit_is_an_electrode(tmp_path):
    recording, _ = recording_of(tmp_path, [f"A'1-{n}" for n in range(1, 5)])
    assert {(channel.kind, channel.electrode) for channel in recording.channels} == {
        (Kind.INTRACRANIAL, "A'1")
    }
