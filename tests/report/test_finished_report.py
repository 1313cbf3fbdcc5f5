import json
import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner

from reviewer import ReviewerError, folders, open_recording
from reviewer.cli.report import report as command
from reviewer.report import excerpt, gather, signing, stationery
from reviewer.review import Review, ReviewFile, Verdict, Viewing
from reviewer.review.events import now
from reviewer.review.reader_name import remember_reader
from reviewer.review.report_form import ReportForm
from reviewer.spans import Span
from reviewer.study import Study
from reviewer.study.opening import open_study
from reviewer.ui.report.writing import as_pdf, lay_out
from tests.report.reports import mark, noise, pages_of

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture
def opened(tmp_path):
    remember_reader("Ada")
    recording = noise(tmp_path, 2, 30, patient="P17 F X Jane_Roe")
    ReviewFile(recording).save(Review((mark(4, 5, type="sz_gen"),), conclusion="One seizure."))
    return open_study(recording)


@pytest.fixture
def days(tmp_path):
    """A study with a minute on each of days 1, 2 and 4, and with one, two and no seizures on them."""
    remember_reader("Ada")
    recording = noise(tmp_path, 1, 180, stamps=[day * 86400 + n for day in (0, 1, 3) for n in range(60)])
    marks = tuple(mark(at, 2, type="sz_gen", note=f"<{at}>") for at in (5, 86405, 86420))
    form = ReportForm({"day 2/impression": "Of the second day.", "history": "Falls."})
    ReviewFile(recording).save(
        Review(marks, conclusion="Of it all.", report=form), Viewing(read=(Span(86400, 30),))
    )
    return open_study(recording)


def sign(study, day=0):
    is_signed = study.state.review.report.signed(day)
    draft = signing.gather_addendum(study.state, day) if is_signed else gather(study.state, day=day)
    signed = replace(draft, imprint=replace(draft.imprint, signed_at=now()))
    pdf = as_pdf(signed.imprint, lay_out(signed))
    signing.keep_signed(study, signed.state, signed.imprint, pdf)
    study.save()
    return pdf


def run(study, *flags):
    path = study.state.recording.path
    result = CliRunner().invoke(
        command, [str(path), "-o", str(path.with_name("o.pdf")), *flags], catch_exceptions=False
    )
    return pages_of(path.with_name("o.pdf")), result.stderr


def test_a_report_is_a_draft_on_every_page_until_it_is_signed_and_then_never_changes(opened, tmp_path):
    assert all("DRAFT, not signed" in page for page in run(opened)[0])
    pdf = sign(opened)
    opened.give(Verdict.REJECTED, opened.state.review.marks)
    opened.undo()
    opened.amend(conclusion="No seizure.")
    opened.save()
    assert not any(
        b"Roe" in path.read_bytes() for path in folders.cache_folder().rglob("*") if path.is_file()
    )
    shutil.rmtree(folders.cache_folder(), ignore_errors=True)
    stationery.save_letterhead(stationery.Letterhead("Another hospital"))
    pages, messages = run(opened)
    assert (tmp_path / "o.pdf").read_bytes() == pdf
    assert ("Signed by Ada" in pages[0], "DRAFT" in " ".join(pages)) == (True, False)
    assert "has changed since" in messages
    for flags in (["--draft"], ["--deidentified"], ["--exclude", "G2"]):
        pages, messages = run(opened, *flags)
        assert all(words in pages[0] for words in ("No seizure.", "DRAFT", "not the report that was signed"))
        assert ("Another hospital" in pages[0]) == (flags != ["--deidentified"])


def test_later_changes_are_an_addendum_in_front_of_the_signed_pages(opened):
    sign(opened)
    original = run(opened)[0]
    assert signing.gather_addendum(open_study(opened.state.recording).state).is_empty
    opened.give(Verdict.REJECTED, opened.state.review.marks)
    opened.amend(report=opened.state.review.report.with_text("addendum", "It was chewing."))
    sign(opened)
    (addendum, *rest), messages = run(opened)
    assert rest == original
    order = ["Addendum 1", "Accepted, by Ada", "Rejected, by Ada", "It was chewing."]
    assert sorted(order, key=addendum.index) == order
    assert ("with 1 addendum" in messages, "has changed" in messages) == (True, False)


def test_signed_pages_are_never_overwritten_and_never_made_anew(opened, tmp_path):
    sign(opened)
    (kept,) = tmp_path.glob("*.signed-*.pdf")
    result = CliRunner().invoke(command, [str(opened.state.recording.path), "-o", str(kept), "--draft"])
    assert "never overwritten" in str(result.exception)
    kept.write_bytes(kept.read_bytes() + b" ")
    with pytest.raises(ReviewerError, match="altered since"):
        run(opened)
    kept.unlink()
    with pytest.raises(ReviewerError, match="are missing"):
        run(opened)


def test_a_signature_outlives_another_windows_saving_and_is_not_given_twice(opened):
    other = open_study(opened.state.recording)
    sign(opened)
    other.amend(report=other.state.review.report.with_text("sleep", "N2"))
    with pytest.raises(ReviewerError, match="signed this report meanwhile"):
        sign(other)
    review = open_study(opened.state.recording).state.review
    assert (len(review.report.signatures), review.text("sleep")) == (1, "N2")


def test_one_day_has_its_own_seizures_text_and_coverage(days):
    text = " ".join(run(days, "--day", "2")[0])
    for words in (
        "EEG report: Day 2",
        "<86405>",
        "2 seizures accepted",
        "Of the second day.",
        "Falls.",
        "30 s of the 60 s",
    ):
        assert words in text
    assert not any(words in text for words in ("<5>", "Of it all.", "Day 4"))
    assert [(row[0][:5], *row[1:]) for row in gather(days.state).by_day[1:]] == [
        ("Day 1", "60 s", "1"), ("Day 2", "60 s", "2"), ("Day 4", "60 s", "0"),
    ]  # fmt: skip
    with pytest.raises(ReviewerError, match="nothing was recorded on day 3"):
        run(days, "--day", "3")


def test_work_on_another_day_is_no_change_to_a_signed_day(days):
    sign(days, 1)
    days.give(Verdict.REJECTED, days.state.review.marks[1:])
    days.amend(conclusion="Other words.")
    assert signing.gather_addendum(days.state, 1).is_empty
    assert not days.state.review.report.signed(0)


def test_one_day_counts_only_its_own_spikes(simulation):
    from reviewer.analyses.kind import with_needs
    from reviewer.analyses.spikes import KIND
    from reviewer.analyses.spikes.listing import list_spikes

    state = Study(open_recording(simulation[0]), kinds=with_needs([KIND])).analyse()
    whole, part = (list_spikes(state.changed(period=one)).require() for one in (None, Span(600, 1200)))
    times_s = whole.catalogue.time_s[whole.shown]
    assert 0 < len(part.shown) == ((times_s >= 600) & (times_s < 1800)).sum() < len(times_s)


def test_without_its_appendix_a_report_keeps_its_limits(opened):
    text = " ".join(run(opened, "--no-appendix")[0])
    assert not any(
        words in text for words in ("Appendix", "Automatic analysis", "Technical details", "Settings")
    )
    assert all(
        words in text
        for words in ("No page is on record as read", "Too short to rule out", "traces at the onset")
    )


def test_a_seizures_page_shows_every_leading_electrode(tmp_path):
    names = [f"{shaft}{n}" for shaft in ("LA", "LH", "RA", "RH") for n in range(1, 17)]
    state, leading = Study(noise(tmp_path, 64, 30, names=names)).state, [*names[:31], "RH9"]
    for shown in (excerpt.at_onset(state, Span(5, 15), leading), excerpt.course(state, Span(5, 15), leading)):
        assert {trace.channel.name[:2] for trace in shown.traces if trace.leading} == {"LA", "LH", "RH"}


@pytest.mark.parametrize("method", ["combined", "psi"])
def test_absences_that_the_first_release_gave_channels_have_no_focus(real_data, tmp_path, method):
    source = real_data / "recordings" / "seizures" / "absence.edf"
    recording = open_recording(shutil.copy(source, tmp_path))
    rows = [line.split("\t") for line in source.with_suffix(".reference.tsv").read_text().splitlines()[1:]]
    leading = tuple(channel.name for channel in recording.channels[:2])
    file = ReviewFile(recording)
    file.save(Review(), Viewing({"events.method": method}))
    stored = json.loads(file.path.read_bytes()) | {"format_version": 1}
    stored["events"] = [
        {
            "onset_s": float(row[0]), "duration_s": float(row[1]), "verdict": "accepted", "by": "a", "at": "",
            "channels": leading, "confidence": 0.8, "evidence": "3 Hz", "detector": method, "thresholds": {},
            "note": "", "type": "sz",
        }
        for row in rows
    ]  # fmt: skip
    file.path.write_text(json.dumps(stored))
    report = gather(open_study(recording).state)
    assert [(one.listed.leading, one.maps) for one in report.figures] == [("None: generalised", {})] * 3
    assert not report.leaders.stable


def test_the_report_names_each_reader_and_what_they_have_not_settled(opened):
    remember_reader("Ben")
    opened.give(Verdict.REJECTED, opened.state.review.marks)
    opened.save()
    for flags in ([], ["--deidentified", "--no-appendix"]):
        first = run(opened, *flags)[0][0]
        for words in (
            "1 verdict by Ada",
            "1 verdict by Ben",
            "Not settled. 10:20:34: Ada accepts it",
            "Ben rejects it",
        ):
            assert words in first
        assert "0 seizures accepted" in first
    assert now()[:10] not in first
