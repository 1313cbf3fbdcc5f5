import threading

import numpy as np
import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from reviewer import ReviewerError, open_recording
from reviewer.cli.report import report as command
from reviewer.engine import Control
from reviewer.report import excerpt, gather, seizures
from reviewer.review import Detection, Review, Verdict, Viewing
from reviewer.review.report_form import PageFigure, ReportForm
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from reviewer.study import Study
from tests import edf_files
from tests.report.reports import mark, noise, pages_of, written

pytestmark = pytest.mark.usefixtures("qapp")


def test_a_simulated_study_has_every_section_and_a_notice_on_every_page(simulation, tmp_path):
    path, truth = simulation
    review = Review(marks=(mark(truth.seizures[0].onset_s, 30, by="ada"),))
    pages = written(tmp_path, open_recording(path), review, Viewing(read=(Span(0, 900),)))
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert "not a certified medical device" in page
        assert "Simulated data" in page
    for words in (
        "15 min of the 1 h recorded (25%)", "1 seizure accepted by a person", "raised by the detector alone",
        "1 verdict by ada", "Day 1", "Marked onset", "(PSI)", "(DTF)", "(EI)", "Template cortex", "SCHEMATIC",
        "Cluster 1", "Spike rate", "Methods agreeing", "Spike threshold",
    ):  # fmt: skip
        assert words in " ".join(pages)


def test_only_a_persons_acceptance_counts_as_accepted():
    marks = (
        mark(1, 1),
        mark(3, 1, verdict=Verdict.UNSURE),
        mark(5, 1, by="imported from a.tsv"),
        mark(7, 1, verdict=Verdict.REJECTED),
    )
    listed = seizures.number_seizures([*marks, Detection(9, 1, (), 0.5, "")])
    assert [one.status for one in listed] == list(seizures.Standing)
    tally = seizures.tally(listed, Review(marks=marks))
    assert tally.startswith("1 seizure accepted by a person.")
    assert "1 event rejected" in tally


def test_users_text_stays_plain_and_none_of_it_is_lost(tmp_path):
    words = [f"w{n}x" for n in range(2500)]
    review = Review(
        marks=(mark(1, 1, verdict=Verdict.UNSURE, note="=1+1\t<b>x</b>\ncafé " + " ".join(words[:600])),),
        conclusion=" ".join(words[600:]) + " " + "Q" * 300,
    )
    text = " ".join(written(tmp_path, noise(tmp_path, 2, 3, patient="X X X Jane_Roe"), review))
    assert "=1+1 <b>x</b> café" in text
    assert set(words) <= set(text.split())
    assert text.count("Q") == 300
    assert "Patient Jane Roe" in text
    metadata = str(PdfReader(tmp_path / "report.pdf").metadata)
    assert "Roe" not in metadata
    assert "noise" not in metadata


def test_a_clip_of_one_channel_says_what_could_not_be_made(tmp_path):
    text = " ".join(written(tmp_path, noise(tmp_path, 1, 3), Review(marks=(mark(1, 1),))))
    assert "A seizure would not have been found" in text
    assert "No page is on record as read" in text
    assert text.count("There is no map.") == 5


def test_a_focal_seizure_on_the_scalp_has_traces_but_no_onset_map(tmp_path):
    recording = noise(tmp_path, 4, 60, names=["F7", "T3", "F8", "T4"])
    text = " ".join(written(tmp_path, recording, Review(marks=(mark(40, 10, type="sz_foc"),))))
    assert "traces at the onset" in text
    assert "on the scalp those can put the wrong side first" in text
    assert not any(words in text for words in (": onset maps", "Contact ranking", "not classed as focal"))


def test_a_recording_without_eeg_still_has_a_report(tmp_path):
    text = " ".join(written(tmp_path, noise(tmp_path, 1, 3, names=["ECG"]), Review(marks=(mark(1, 0),))))
    assert "no EEG channel" in text


def test_a_hundred_seizures_are_all_listed_but_not_all_drawn(tmp_path):
    recording = noise(tmp_path, 1, 200, stamps=[*range(100), *range(200_000, 200_100)])
    review = Review(marks=tuple(mark(n, 0.5, note=f"note{n}.") for n in range(100)))
    text = " ".join(written(tmp_path, recording, review))
    assert all(f"note{n}." in text for n in range(100))
    assert "Only 12 of the 100" in text
    assert text.count("traces at the onset") == 12
    assert "Day 3, 2021-03-04" in text
    assert "nothing was recorded: 1 day" in text


def test_traces_follow_a_montage_that_fits_and_say_so_when_it_does_not(tmp_path):
    recording = noise(tmp_path, 3, 20, names=["Fp1", "F7", "T3"])
    fits, misfits = (
        excerpt.at_onset(Study(recording, viewing=Viewing(view={"montage": name})).state, Span(8, 2), [])
        for name in ("Longitudinal", "Bipolar")
    )
    assert [trace.channel.name for trace in fits.traces] == ["Fp1-F7", "F7-T3"]
    difference = misfits.traces[0].page.data - misfits.traces[1].page.data
    np.testing.assert_allclose(fits.traces[0].page.data, difference, atol=0.01)
    assert "as recorded, since" in misfits.caption


def test_of_many_channels_the_leading_ones_and_their_neighbours_are_shown(tmp_path):
    shown = excerpt.at_onset(Study(noise(tmp_path, 64, 12)).state, Span(5, 2), ["G55"])
    assert {"G55", "G54", "G56", "G47", "G63"} <= {trace.channel.name for trace in shown.traces}
    assert "Only 28 of 64 channels" in shown.caption


@pytest.mark.parametrize("figures", [(), (PageFigure(0, 12, "", (("G1", None),), (1, 70, 0), 400),)])
def test_negative_is_drawn_up(tmp_path, figures):
    data = np.zeros((1, 12 * 128))
    data[0, 800:803] = -200
    recording = open_recording(edf_files.write_microvolts(tmp_path / "spike.edf", data, 128))
    written(tmp_path, recording, Review(marks=(mark(4, 1),), report=ReportForm(figures=figures)))
    operations = PdfReader(tmp_path / "report.pdf").pages[1].get_contents().operations
    downwards = np.array([float(at[1]) for at, name in operations if name == b"l"])
    level = np.median(downwards)
    near = downwards[np.flatnonzero(downwards == level)[0] :][:1000]
    assert level - near.min() > 3 * (near.max() - level)


def test_cancelling_raises(tmp_path):
    control = Control()
    with pytest.raises(ReviewerError, match="cancelled"):
        gather(Study(noise(tmp_path, 2, 30)).state, control=control, progress=lambda _: control.cancel())


def test_it_can_be_written_on_a_worker_thread(tmp_path):
    write_edf(Scenario(hours=0.02, channels=4, rate_hz=128), tmp_path / "short.edf")
    arguments = (tmp_path, open_recording(tmp_path / "short.edf"), Review(marks=(mark(50, 10),)))
    thread = threading.Thread(target=written, args=arguments)
    thread.start()
    thread.join()
    assert "Template cortex" in " ".join(pages_of(tmp_path / "report.pdf"))


def test_the_command_reports_on_a_study_with_no_events_and_never_overwrites_it(tmp_path):
    path = str(noise(tmp_path, 2, 30).path)
    result = CliRunner().invoke(command, [path, "-o", str(tmp_path / "out.pdf"), "--exclude", "G2"])
    assert result.exit_code == 0, result.output
    assert "No event is listed" in pages_of(tmp_path / "out.pdf")[0]
    assert "Excluded G2" in pages_of(tmp_path / "out.pdf")[0]
    assert "never overwritten" in str(CliRunner().invoke(command, [path, "-o", path]).exception)
