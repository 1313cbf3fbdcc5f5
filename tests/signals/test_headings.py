import pytest

from reviewer import open_recording
from reviewer.signals import standard
from reviewer.signals.headings import headings
from reviewer.signals.montage import apply_montage
from tests import edf_files
from tests.recording.test_labels import TEN_TWENTY


def headings_of(tmp_path, names, montage):
    data = edf_files.noise(len(names), 2, 100)
    recording = open_recording(edf_files.write_microvolts(tmp_path / "a.edf", data, 100, names=names))
    traces = standard.standard_montage(montage, recording.channels)[0].derivations
    return headings(
        apply_montage(recording, traces).channels, [recording.channel(one.channel) for one in traces]
    )


@pytest.mark.parametrize(
    ("montage", "expected"),
    [
        (
            standard.LONGITUDINAL,
            {
                0: "Left temporal",
                4: "Right temporal",
                8: "Left parasagittal",
                12: "Right parasagittal",
                16: "Midline",
            },
        ),
        (
            standard.TRANSVERSE,
            {0: "Frontopolar", 3: "Frontal", 7: "Central", 11: "Parietal", 15: "Occipital"},
        ),
        (standard.AS_RECORDED, {}),
    ],
)
def test_the_acns_chains_are_named(tmp_path, montage, expected):
    assert headings_of(tmp_path, TEN_TWENTY, montage) == expected


def test_each_electrode_is_headed_unless_they_are_mixed(tmp_path):
    names = [f"{shaft}{n}" for shaft in ("LAH", "RAH") for n in range(1, 7)]
    assert headings_of(tmp_path, [*names, "ECG"], standard.AS_RECORDED) == {
        0: "LAH",
        6: "RAH",
        12: "Other signals",
    }
    assert headings_of(tmp_path, sorted(names, key=lambda name: name[-1]), standard.AS_RECORDED) == {}
