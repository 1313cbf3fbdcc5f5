"""The patient and the study, as the file gives them and the reader has corrected them."""

from dataclasses import asdict
from datetime import date

from reviewer.recording import Recording
from reviewer.recording.patient import parse_patient
from reviewer.review.report_form import DETAILS, ReportForm

_OLDEST_STATED = 89


def from_file(recording: Recording) -> dict[str, str]:
    recorded = f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else ""
    return dict.fromkeys(DETAILS, "") | asdict(parse_patient(recording.patient)) | {"recorded": recorded}


def as_typed(recording: Recording, form: ReportForm) -> dict[str, str]:
    return {key: form.texts.get(key, given).strip() for key, given in from_file(recording).items()}


def printed(recording: Recording, form: ReportForm) -> dict[str, str]:
    """By the keys of ``DETAILS``, and ``age``."""
    details = as_typed(recording, form)
    details["age"] = _age(details["birth_date"], details["recorded"], exact=not form.deidentified)
    if form.deidentified:
        return dict.fromkeys(details, "") | {"sex": details["sex"], "age": details["age"]}
    return details


def _age(birth_date: str, recorded: str, *, exact: bool) -> str:
    """Only from dates written year first, since others can be read in two ways."""
    try:
        born, day = date.fromisoformat(birth_date), date.fromisoformat(recorded[:10])
    except ValueError:
        return ""
    months = 12 * (day.year - born.year) + day.month - born.month - (day.day < born.day)
    if months < 0:
        return ""
    if months < 24:
        return f"{months} months" if months >= 2 else f"{(day - born).days} days"
    return f"{months // 12} years" if exact or months // 12 <= _OLDEST_STATED else f"Over {_OLDEST_STATED}"
