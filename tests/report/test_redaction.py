from dataclasses import replace

import pytest
from click.testing import CliRunner

from reviewer import open_recording
from reviewer.cli.report import report as command
from reviewer.report.redaction import Redaction
from reviewer.review import Review, ReviewFile
from reviewer.review.report_form import ReportForm
from tests import edf_files
from tests.report.reports import mark, noise, pages_of, written

pytestmark = pytest.mark.usefixtures("qapp")
FINDINGS = (
    "No seizures. Not normal: sharp waves of 100 uV at T3, 8-10-12 Hz, a march 10 s long. Name unknown."
)


def redaction_of(folder, header, file="a.edf", **form):
    path = edf_files.write_microvolts(folder / file, edf_files.noise(1, 2, 128), 128, patient=header)
    return Redaction(open_recording(path), Review(report=ReportForm(**form)))


@pytest.mark.parametrize(
    ("header", "file"),
    [
        ("0 X X No_Name", "a.edf"),
        ("No_ID X X Not_Available", "not_normal_T3.edf"),
        ("Unknown", "sharp waves.edf"),
        ("X F X Norma_Smith", "a.edf"),
        ("EEG-T3-77123 X X Anonymous", "normal"),
    ],
)
def test_placeholders_files_names_and_near_names_change_no_finding(tmp_path, header, file):
    redaction = redaction_of(tmp_path, header, file)
    assert (redaction.of_free_text(FINDINGS), redaction.of_any_text(FINDINGS)) == (FINDINGS, FINDINGS)
    assert not redaction.replacements


@pytest.mark.parametrize(
    ("header", "typed"),
    [
        *(("X M X Sean_OBrien", one) for one in ("O'Brien", "O\u2019Brien", "O Brien", "obrien")),
        *((f"X M X {one}", "O'Brien") for one in ("OBRIEN", "O_Brien", "O'Brien")),
        *((f"X M X {one}", "Søren") for one in ("Soren", "Soeren", "S?ren")),
        ("X M X Lukasz", "Łukasz"),
        ("X M X Haakon", "Håkon"),
        ("X F X ANNEMARIE", "Anne-Marie"),
        ("X F X Nana", "Nana"),
        *(("9990001112 M X X", one) for one in ("999 000 1112", "999-000-1112", "999.000.1112")),
        *(("AB-0012345 M X X", one) for one in ("AB 001 2345", "ab0012345", "12345")),
        *(
            ("X M 14-FEB-1961 X", one)
            for one in (
                "14-02-61",
                "2-14-61",
                "140261",
                "19610214",
                "14 02 1961",
                "14FEB61",
                "14. Februar 1961",
            )
        ),
        ("X M X X", "03-11-19"),
    ],
)
def test_a_name_a_number_or_a_date_goes_however_it_is_typed(tmp_path, header, typed):
    redaction = redaction_of(tmp_path, header)
    assert redaction.of_free_text(f"Then {typed}, who woke.") == "Then •••, who woke."
    assert [(one.found, one.is_blanked) for one in redaction.replacements] == [(typed, True)]


@pytest.mark.parametrize(
    ("choices", "last"), [({}, "Sharp"), ({"sharp": False}, "Sharp"), ({"sharp": True}, "•••")]
)
def test_a_name_that_is_a_finding_too_goes_where_it_is_a_name_and_elsewhere_as_decided(
    tmp_path, choices, last
):
    redaction = redaction_of(tmp_path, "X F X Jane_Sharp", blanked_words=choices)
    text = redaction.of_free_text("Mrs Sharp slept. Jane Sharp woke. Sharp waves.")
    assert text == f"Mrs ••• slept. ••• ••• woke. {last} waves."
    assert redaction.questions == ([] if choices else ["sharp"])


def test_the_programs_own_sentences_are_whole_whatever_the_patient_is_called(tmp_path):
    form = ReportForm(deidentified=True, blanked_words={"no": True, "page": True})
    named, nameless = (
        written(tmp_path, noise(tmp_path, 2, 3, patient=header), Review((mark(1, 1),), report=form))
        for header in ("X X X No_Page_Detector_Person", "X X X X")
    )
    assert named == nameless
    assert "No page is on record as read" in " ".join(named)


def test_the_command_warns_of_a_word_in_doubt_and_blanks_the_bedside_notes(tmp_path):
    recording = noise(tmp_path, 2, 30, patient="X F X Jane_Sharp", notes={6: b"+6\x14Jane stares\x14\0"})
    ReviewFile(recording).save(replace(Review((mark(4, 5),)), conclusion="Sharp waves."))
    result = CliRunner().invoke(
        command, [str(recording.path), "-o", str(tmp_path / "o.pdf"), "--deidentified"]
    )
    assert "“Sharp” may be the patient’s name" in result.stderr
    text = " ".join(pages_of(tmp_path / "o.pdf"))
    assert ("Sharp waves." in text, "(+2 s) ••• stares" in text, "Jane" in text) == (
        True,
        True,
        False,
    )


def test_hiding_the_name_on_screen_leaves_a_placeholder_alone(tmp_path):
    assert noise(tmp_path, 1, 2, patient="X X X Not_Available").without_identifiers("Not seen") == "Not seen"
