"""Each folder here holds files as that version wrote them. They are never remade: a new format gets a new folder."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from reviewer import folders
from reviewer.analyses.table import DEFAULTS
from reviewer.anatomy import Implant, Shape
from reviewer.anatomy.places import Place, Tissue
from reviewer.batch.ledger import Ledger
from reviewer.recording import Correction, Kind, open_recording
from reviewer.recording.model import Positions
from reviewer.review import Mark, ReviewFile, Verdict
from reviewer.review.onset_reading import OnsetReading
from reviewer.review.opinions import Account, Opinion
from reviewer.review.report_form import MapFigure, PageFigure, ReportForm, Signature
from reviewer.review.spikes import SpikeOpinion, SpikeSet, SpikeVerdicts
from reviewer.review.videos import Placement, Video, Videos
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.signals.montage import Montage
from reviewer.signals.saved import load_montages
from reviewer.spans import Span
from reviewer.study import open_study
from reviewer.study.presets import load_preset
from tests import edf_files

CHANGED = {"events.method": "psi", "psi.c": 6.5, "psi.look_ahead": False, "dtf.m": 40, "spikes.p": 30}
WHO = ("reader", "2026-12-21T10:00:00+00:00")
MONTAGE = Montage("Left chain", (Derivation("G1", "G2"), Derivation("G3", AVERAGE), Derivation("G4")))


def spikes(**times_ms):
    return SpikeSet.of({name: np.array(times) for name, times in times_ms.items()})


REVIEW = {
    "marks": (
        Mark(20.5, 31.25, Verdict.ACCEPTED, *WHO, ("G2", "G1"), 0.75, "PSI 14.4 SD", "psi", {"psi.c": 6.5},
             "Éveil", "sz_foc"),
        Mark(70, 10, Verdict.REJECTED, *WHO),
        Mark(90, 0, Verdict.UNSURE, *WHO),
        Mark(100, 2, Verdict.ACCEPTED, *WHO, note="=chewing", type="artefact"),
    ),
    "corrections": {"G3": Correction(bad=True), "G4": Correction(Kind.ECG, "mV")},
    "spikes": SpikeVerdicts(
        spikes(G1=[1500, 9000]), spikes(G2=[4000]), spikes(G1=[7000]), (spikes(G1=[1500], G2=[4000]),)
    ),
    "implant": Implant(
        {"G": Shape(2, 2, True, False, True, 1, (-62.0, -14.0, 26.0), 15.0, 5.0)},
        Positions("fsaverage", {"G1": (-60.0, -10.0, 20.0)}),
        ("lh.pial",),
        ("G2",),
    ),
    "baselines": ((20.5, Span(2, 12)),),
    "conclusion": "Onset under G2.\nSee the second page.",
}  # fmt: skip
VIEWING = {"read": (Span(0, 45),), "view": {"start_s": 15, "montage": "Left chain", "uv_per_mm": 70}}

SINCE_FORMAT_2 = {
    "report": ReportForm(
        {"background": "Posterior rhythm of 9 Hz."},
        (
            PageFigure(
                15,
                10,
                "Bipolar",
                (("G1", "G2"), ("G4", None)),
                (1, 70, 50),
                200,
                "Onset",
                (("G4", 2, 1, 35),),
            ),
            MapFigure(
                21, "PSI outflow", "At the onset", "20 s", (("G1", 3), ("G3", None)), (0, 3), True, False
            ),
        ),
        deidentified=True,
    ),
    "videos": Videos((Video("camera/night.mp4", -2.5, 130, Placement.MARKED),)),
}

LATER = "2026-12-25T09:00:00+00:00"
SINCE_FORMAT_3 = {
    "marks": (
        Mark(
            20, 30, Verdict.UNSURE, "Ben", LATER, type="sz_foc",
            reading=OnsetReading(("G2",), ("G1",), "fast", 26.5, "Left"),
        ).with_history(
            [Opinion(*WHO, Verdict.ACCEPTED), Opinion("Ben", LATER, Verdict.REJECTED, account=Account(22, 9, "sz"))]
        ),
        Mark(60, 30, Verdict.ACCEPTED, *WHO, type="sleep_n2"),
        Mark(95, 20, Verdict.ACCEPTED, *WHO, type="lpd", side="left", frequency_hz=1.5),
    ),
    "spikes": SpikeVerdicts(named=(("Mesial", spikes(G1=[1500])),)).with_history(
        [SpikeOpinion("Ben", LATER, Verdict.ACCEPTED, spikes(G1=[1500]))]
    ),
    "implant": Implant(
        positions=Positions("scanner", {"G1": (-60.0, -10.0, 20.0)}),
        places={"G1": Place("", "left insula", Tissue.GREY)},
        mri_file="T1.mgz",
        labels_file="aseg.mgz",
    ),
    "report": ReportForm(
        {"day 1/impression": "Quiet."},
        appendix=False,
        blanked_words={"sharp": False},
        signatures=(Signature("Ben", LATER, 1, "night.signed.pdf", "0" * 64, {"impression": ("1a", "Quiet.")}),),
        timelines=("spectrogram",),
    ),
}  # fmt: skip


@pytest.fixture(params=sorted(path.parent.name for path in Path(__file__).parent.glob("*/preset.toml")))
def stored(request):
    return Path(__file__).with_name(request.param)


def write_recording(path):
    samples = (np.arange(4 * 12000).reshape(4, -1) ** 2 % 1009 - 500) / 10
    return open_recording(edf_files.write_microvolts(path, samples, 100))


@pytest.mark.parametrize("name", ["night.edf", "renamed.edf"])
def test_its_review_opens_whole_with_its_recording(stored, tmp_path, name):
    shutil.copy(stored / "review.json", tmp_path / "night.edf.review.json")
    study = open_study(write_recording(tmp_path / name))
    assert {field: getattr(study.state.review, field) for field in REVIEW} == REVIEW
    assert {field: getattr(study.state.viewing, field) for field in VIEWING} == VIEWING
    assert {key: study.state.settings[key] for key in CHANGED} == CHANGED
    assert not [notice for notice in study.notices if "setting" in notice]


def test_the_second_formats_report_video_and_reading_are_kept(tmp_path):
    shutil.copy(Path(__file__).with_name("0.2.0") / "review.json", tmp_path / "night.edf.review.json")
    file = ReviewFile(write_recording(tmp_path / "night.edf"))
    review = file.load()
    assert file.viewing.read_on == ((("G1", "G2"), (Span(0, 45),)),)
    assert {field: getattr(review, field) for field in SINCE_FORMAT_2} == SINCE_FORMAT_2


def test_the_third_formats_readers_anatomy_and_signature_are_kept(tmp_path):
    shutil.copy(Path(__file__).with_name("0.3.0") / "readers.json", tmp_path / "night.edf.review.json")
    review = ReviewFile(write_recording(tmp_path / "night.edf")).load()
    assert {field: getattr(review, field) for field in SINCE_FORMAT_3} == SINCE_FORMAT_3


def test_its_preset_loads(stored):
    settings = load_preset(stored / "preset.toml", DEFAULTS)
    assert {key: settings[key] for key in CHANGED} == CHANGED


def test_its_montages_load(stored):
    shutil.copy(stored / "montages.json", folders.make_private(folders.data_folder()))
    assert load_montages() == {MONTAGE.name: MONTAGE}


def test_its_batch_ledger_loads(stored, tmp_path):
    shutil.copy(stored / "batch.json", tmp_path / ".batch.json")
    ((study, entry),) = Ledger(tmp_path).entries.items()
    assert (study.name, entry.file, entry.outcome.detections) == ("night.edf", "night.tsv", 0)
