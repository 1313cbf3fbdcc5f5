"""The part of the report that is signed: from the patient to the impression."""

from collections.abc import Sequence

from reviewer import wording
from reviewer.analyses.table import TYPES
from reviewer.anatomy.places import by_region
from reviewer.report import Report
from reviewer.review import Mark, Verdict
from reviewer.review.events import is_seizure
from reviewer.review.report_form import CLASSIFICATION, DETAILS, IMPRESSION, SECTIONS
from reviewer.ui.report import sections
from reviewer.ui.report.frame import add_signed_text
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.tables import facts, paired_facts, table
from reviewer.ui.report.text_layout import SMALL, STRONG

_LIMITS = ("Analysed", "Not analysed", "Read")


def add_clinical_part(pages: Pages, report: Report) -> None:
    _add_details(pages, report)
    if classification := report.text(CLASSIFICATION):
        pages.skip(4)
        pages.text(f"Classification: {classification}", STRONG)
    if history := report.text("history"):
        pages.heading(SECTIONS["history"], keep=30)
        pages.text(history)
    pages.heading("Background, sleep and activation", keep=40)
    keys = ("background", "sleep", "activation")
    facts(pages, [(SECTIONS[key], report.text(key) or "Not described.") for key in keys])
    _add_interictal(pages, report)
    _add_events(pages, report)
    if report.marks.other:
        pages.heading("Other marks and notes", keep=80)
        add_marks(pages, report, report.marks.other)
    pages.heading("Readers", keep=40)
    facts(pages, report.readers, small=True)
    for sentence in report.disagreements:
        pages.warning(f"Not settled. {sentence}")
    if not report.appendix:
        _add_limits(pages, report)
    add_signed_text(
        pages, report.imprint, "Impression", report.text(IMPRESSION) or "No impression has been written."
    )


def add_marks(pages: Pages, report: Report, marks: Sequence[Mark]) -> None:
    rows = [
        [
            report.state.clock(mark.onset_s),
            wording.duration(mark.duration_s) if mark.duration_s else "",
            _kind(mark),
            ", ".join(mark.channels),
            mark.note,
        ]
        for mark in marks
    ]
    if rows:
        table(pages, {"Time": 92, "Length": 56, "Type": 150, "Channels": 100, "Note": 282}, rows)


def _kind(mark: Mark) -> str:
    frequency = f"{mark.frequency_hz:.1f} Hz" if mark.frequency_hz else ""
    name = ", ".join(filter(None, [TYPES.get(mark.type, mark.type), mark.side, frequency]))
    if mark.verdict is Verdict.REJECTED:
        name = "Not a seizure" if is_seizure(mark) else f"Rejected: {name}"
    if mark.verdict is Verdict.UNSURE:
        name += ", on which the readers disagree" if mark.is_disputed else ", unsure"
    return f"{name}, imported and not confirmed here" if mark.is_imported else name


def _add_details(pages: Pages, report: Report) -> None:
    details, absent = report.details, "Withheld" if report.deidentified else "Not given"
    labels = DETAILS | {"age": "Age"}
    patient = [(labels[key], details[key] or absent) for key in ("name", "code", "birth_date")]
    patient += [(labels[key], details[key]) for key in ("age", "sex", "referrer") if details[key]]
    study = [(labels["recorded"], details["recorded"] or absent), *report.summary]
    pages.heading("Patient and study")
    paired_facts(pages, patient, study)


def _add_interictal(pages: Pages, report: Report) -> None:
    pages.heading(SECTIONS["interictal"], keep=60)
    marks = report.marks.interictal
    accepted = [line for section in report.sections for line in section.accepted]
    pages.text(report.text("interictal") or ("" if marks or accepted else "Not described."))
    add_marks(pages, report, marks)
    for line in accepted:
        pages.text(line)
    if unreviewed := "; ".join(filter(None, (section.unreviewed for section in report.sections))):
        where = " See “Automatic analysis”." if report.appendix else ""
        pages.warning(f"Detected and not reviewed: {unreviewed}.{where}")


def _add_events(pages: Pages, report: Report) -> None:
    pages.heading(SECTIONS["events"], keep=110 if report.listed else 40)
    pages.text(report.text("events"))
    if report.listed or not report.marks.events:
        sections.add_seizure_table(pages, report)
    add_marks(pages, report, report.marks.events)
    if contacts := report.state.review.implant.onset_contacts:
        pages.text(f"Onset contacts marked by the reader: {', '.join(contacts)}.", STRONG)
    pages.text(report.tally, SMALL)
    if report.by_day:
        headings, *rows = report.by_day
        pages.need(min(len(rows), 8) * 19 + 60)
        pages.text("Seizures by day", STRONG)
        table(pages, dict.fromkeys(headings, 1), rows)
    if leaders := by_region(report.leaders.stable, report.anatomy.places):
        pages.text(
            f"Computed leaders, which are not a person’s finding: {leaders}. See the ranking of contacts.",
            SMALL,
        )
    if report.appendix and (limits := len(report.warnings)):
        pages.warning(
            f"“Technical details” has {wording.count(limits, 'warning')} on the recording or its analysis."
        )


def _add_limits(pages: Pages, report: Report) -> None:
    """Add what no report may lack, even without its appendix: how much was analysed and read, and the warnings."""
    pages.heading("Limits", keep=60)
    facts(pages, [fact for fact in report.technical if fact[0] in _LIMITS], small=True)
    for warning in report.warnings:
        pages.warning(warning)
