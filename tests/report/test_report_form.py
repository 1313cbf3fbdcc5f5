from dataclasses import replace

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from reviewer import ReviewerError
from reviewer.analyses.table import TYPES
from reviewer.anatomy import Implant
from reviewer.answers import Unavailable
from reviewer.cli.report import report as command
from reviewer.recording.patient import Patient, parse_patient
from reviewer.report import excerpt, gather
from reviewer.report.redaction import Redaction
from reviewer.review import Review, ReviewFile, Verdict, Viewing
from reviewer.review.reader_name import login, remember_reader
from reviewer.review.report_form import MapFigure, PageFigure, ReportForm
from reviewer.review.review import Shift
from reviewer.spans import Span
from reviewer.study import Study
from tests.report.reports import mark, noise, pages_of, written
from tests.review.documents import as_json, from_json

pytestmark = pytest.mark.usefixtures("qapp")
HEADER = "MCH-0234567 F 02-MAY-1951 Jane_Mueller"
PAGE = PageFigure(
    2.0,
    5.0,
    "Own",
    (("G1", "G2"), ("G2", None)),
    (1.0, 30.0, 0.0),
    -100.0,
    "My page",
    (("G2", 2.0, 5.0, 30.0),),
)
MAP = MapFigure(5.0, "PSI, outflow", "Then", "", (("G1", 2.0), ("G2", None)), (0.0, 2.0), False, False)


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REVIEWER_DATA_DIR", str(tmp_path / "data"))


@pytest.mark.parametrize(
    ("field", "patient"),
    [
        (HEADER, Patient("Jane Mueller", "MCH-0234567", "1951-05-02", "Female")),
        ("X X X X", Patient()),
        ("X", Patient()),
        ("Roe Jane", Patient(name="Roe Jane")),
        ("sub01", Patient(code="sub01")),
    ],
)
def test_the_headers_patient_field_is_read(field, patient):
    assert parse_patient(field) == patient


def test_the_form_is_stored_whole_moves_with_the_files_and_is_checked():
    review = Review(report=ReportForm({"sleep": "N2", "name": ""}, (PAGE, MAP), True))
    assert from_json(as_json(review)) == review
    assert [one.time_s for one in review.shifted(Shift([(0, 10)])).report.figures] == [12, 15]
    damaged = as_json(review)
    damaged["report"]["figures"][0]["time_s"] = "soon"
    with pytest.raises(ReviewerError, match="damaged"):
        from_json(damaged)


def test_the_parts_come_in_a_clinical_order_and_hold_every_mark(tmp_path):
    kinds = dict.fromkeys([*TYPES, "nonepileptic", "slowing", "novel"])
    marks = [
        mark(n, 0.5, type=kind, note=f"<{kind}>", verdict=Verdict.UNSURE) for n, kind in enumerate(kinds)
    ]
    marks.append(mark(35, 1, verdict=Verdict.REJECTED, note="<chewing>"))
    form = ReportForm({"code": "B-77", "background": "<alpha>", "sleep": "<spindles>"}, (PAGE,))
    recording = noise(tmp_path, 2, 40, patient=HEADER)
    text = " ".join(written(tmp_path, recording, Review(tuple(marks), conclusion="<abnormal>", report=form)))
    assert [one.note for one in marks if one.note not in text] == []
    order = [
        "Jane Mueller", "B-77", "1951-05-02", "69 years", "<alpha>", "<spindles>", "Interictal findings",
        "<slowing>", "Events", "<sz>", "<nonepileptic>", "<novel>", "<chewing>", "<abnormal>", "Signature",
        "My page", "G1-G2", "HF 30 Hz, no notch. EEG is positive up", "G2: LF 5 Hz", "Settings",
    ]  # fmt: skip
    assert sorted(order, key=text.index) == order


def test_read_counts_only_the_channels_that_were_shown(tmp_path):
    viewing = Viewing().with_page_read(Span(0, 10), ["G1", "G2"])
    read = dict(gather(Study(noise(tmp_path, 4, 10), viewing=viewing).state).technical)["Read"]
    assert read.startswith("50% of the EEG")
    assert "Never shown: G3" in read
    assert "100%" not in read


def test_a_verdict_under_the_login_is_never_credited_to_a_later_reader(tmp_path):
    recording, early = noise(tmp_path, 1, 3), Review((mark(1, 1),))
    assert early.marks[0].by == login()
    remember_reader("Ада Λ")
    assert mark(1, 1).by == "Ада Λ"
    verdicts = dict(gather(Study(recording, early).state).readers)["Seizure verdicts"]
    assert verdicts.startswith(f"1 verdict by {login()},")


def test_generalised_seizures_get_no_map_even_if_one_was_added_or_a_seizure_has_no_type(tmp_path):
    review = Review((mark(4, 3, type="sz_gen_nm"), mark(20, 3)), report=ReportForm(figures=(MAP,)))
    text = " ".join(written(tmp_path, noise(tmp_path, 4, 30), review))
    assert "It is not drawn. The seizures are generalised" in text
    assert not any(words in text for words in ("Highest", "onset maps", "Contact ranking", "Spike rate"))


def test_an_added_map_is_withheld_once_its_event_is_rejected(tmp_path):
    recording, form = noise(tmp_path, 2, 30), ReportForm(figures=(MAP,))
    kept, rejected = (
        gather(Study(recording, Review((mark(4, 3, verdict=verdict),), report=form)).state).chosen[0].content
        for verdict in (Verdict.UNSURE, Verdict.REJECTED)
    )
    assert (kept.value, rejected) == (MAP, Unavailable("It shows an event that was rejected."))


@pytest.mark.parametrize("montage", ["As recorded", "Bipolar"])
def test_traces_hold_every_leading_and_marked_contact(tmp_path, montage):
    marked, leading = tuple(f"G{n}" for n in range(1, 60, 2)), ["G64", "G62", "G40"]
    review, viewing = Review(implant=Implant(onset_contacts=marked)), Viewing(view={"montage": montage})
    shown = excerpt.at_onset(
        Study(noise(tmp_path, 64, 12), review, viewing=viewing).state, Span(5, 2), leading
    )
    assert {*marked, *leading} <= {name for trace in shown.traces for name in trace.channel.name.split("-")}


def test_the_command_deidentifies_the_pages_and_the_file(tmp_path):
    recording = noise(tmp_path, 2, 30, patient=HEADER)
    told = "Jane MÜLLER, Janie Roe (MCH-0234567), born 2 May 1951, in noise.edf on 02/03/2021: staring"
    form = ReportForm({"name": "Janie Roe", "history": told}, (replace(PAGE, caption=told),))
    marks = (
        mark(4, 3, note=told),
        mark(9, 1, by="imported from smith.tsv"),
        mark(20, 0, type="note", note=told),
    )
    ReviewFile(recording).save(Review(marks, conclusion=told, report=form))
    out = tmp_path / "out.pdf"
    result = CliRunner().invoke(command, [str(recording.path), "-o", str(out), "--deidentified"])
    assert result.exit_code == 0, result.output
    pdf = PdfReader(out)
    text = f"{pages_of(out)} {pdf.metadata} {pdf.xmp_metadata and pdf.xmp_metadata.stream.get_data()}".lower()
    for word in ("jan", "ller", "roe", "0234567", "1951", "2021", "noise.edf", "smith", marks[0].at[:10]):
        assert word not in text
    assert pdf.metadata.creation_date.year == 1970
    assert text.count("staring") == 8  # The note is on both seizures' pages too.


@pytest.mark.parametrize(
    ("name", "text", "left"),
    [
        ("Иванов", "Приступ Иванова", "Приступ •••"),
        (
            "",
            "Cluster 3 may be artefact, or it may not; 3 May",
            "Cluster 3 may be artefact, or it may not; •••",
        ),
        ("山田 太郎", "山田さんの発作", "•••さんの発作"),
        (
            "Li Zoë",
            "ZOE Li's limbic 1.5-2.5 Hz at LI1, 03:14:20",
            "••• •••'s limbic 1.5-2.5 Hz at LI1, 03:14:20",
        ),
    ],
)
def test_names_are_blanked_in_any_alphabet_and_findings_are_not(tmp_path, name, text, left):
    redaction = Redaction(noise(tmp_path, 1, 3, patient=HEADER), Review(report=ReportForm({"name": name})))
    assert redaction.of_free_text(text) == left
