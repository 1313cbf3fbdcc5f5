import csv
from dataclasses import replace

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

import reviewer
from reviewer.analyses.patterns import TITLES
from reviewer.cli import main
from reviewer.importing.vocabulary import meaning
from reviewer.review import Mark, Review, ReviewFile, Verdict
from reviewer.spans import Span
from tests.pattern_signals import BOTH, LEFT, Eeg, sharp_wave


@pytest.fixture
def path(tmp_path):
    return (
        Eeg(150)
        .train(250 * LEFT, sharp_wave, 1, 0.5, 80)
        .rhythm(60 * BOTH + 60 * BOTH**3, 2, 110, 118)
        .write(tmp_path)
    )


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def rows_of(path):
    assert run("patterns", path, "-o", path.with_name("out.tsv")).exit_code == 0
    with path.with_name("out.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def mark(path, *marks):
    ReviewFile(reviewer.open_recording(path)).save(Review().with_marks(add=marks))


def by_hand(onset_s, duration_s, **changes):
    return replace(Mark.by_hand(Span(onset_s, duration_s)), **changes)


def test_the_command_and_the_function_give_the_same_numbers(path):
    rows, found = rows_of(path), reviewer.find_patterns(reviewer.open_recording(path))
    assert list(rows[0]) == ["onset", "duration", "pattern", "frequency_hz", "channels"]
    assert [(row["pattern"], row["channels"]) for row in rows] == [
        ("lpd", ",".join(found[0].channels)),
        ("grda", "all"),
    ]
    assert [[float(row[key]) for key in ("onset", "duration", "frequency_hz")] for row in rows] == [
        [one.onset_s, one.duration_s, one.frequency_hz] for one in found
    ]


@pytest.mark.parametrize(
    ("verdict", "count"), [(Verdict.ACCEPTED, 3), (Verdict.UNSURE, 2), (Verdict.REJECTED, 2)]
)
def test_only_an_accepted_seizure_is_cut_out(path, verdict, count):
    mark(path, by_hand(30, 20, verdict=verdict))
    rows = rows_of(path)
    assert len(rows) == count
    assert (rows[1]["onset"] == "50") == (verdict is Verdict.ACCEPTED)


@pytest.mark.parametrize(("seconds", "gain"), [(1, 1), (3, 1), (30, 0)])
def test_too_little_signal_is_not_called_free_of_patterns(tmp_path, seconds, gain):
    eeg = Eeg(seconds)
    eeg.data *= gain
    result = run("patterns", eeg.write(tmp_path), "-o", tmp_path / "out.tsv")
    assert result.exit_code == 1
    assert "eeg.edf: none of it could be searched" in result.output
    assert not (tmp_path / "out.tsv").exists()


@pytest.mark.parametrize("name", ["out.csv", "out_events.tsv", "out.edf", "out.txt"])
def test_marked_patterns_are_no_seizures_and_come_back_from_an_export(path, name):
    marks = [by_hand(10 * n, 8, type=key, channels=("T7",)) for n, key in enumerate(TITLES)]
    mark(path, *marks)
    assert run("export", path, "-o", path.with_name(name), "--accepted-only").exit_code == 0
    other = Eeg(150, seed=1).write(path.parent, "other.edf")
    assert run("import", other, path.with_name(name)).exit_code == 0
    review = ReviewFile(reviewer.open_recording(other)).load()
    assert [(m.type, m.onset_s, m.duration_s) for m in review.marks] == [
        (m.type, m.onset_s, 8) for m in marks
    ]
    assert not review.seizures


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("LPDs", "lpd"),
        ("left temporal PLEDs", "lpd"),
        ("GRDA", "grda"),
        ("no GPDs", "note"),
        ("LPD?", "note"),
    ],
)
def test_only_a_plain_note_names_a_pattern(text, expected):
    assert meaning(text).type == expected


@pytest.mark.usefixtures("qapp")
def test_the_report_tells_the_reader_s_patterns_from_the_detected(path):
    mark(path, by_hand(110, 8, type="grda"), by_hand(30, 20))
    assert run("report", path, "-o", path.with_name("out.pdf")).exit_code == 0
    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(path.with_name("out.pdf")).pages).split()
    )
    assert "Marked by the reader: GRDA, at" in text
    assert "Detected, unreviewed: LPD left, 1.0 Hz, largest on T7" in text
    assert "Patterns in seizures and marked artefact are left out: 30 to 50 s" in text
