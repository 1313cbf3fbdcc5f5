"""What stands on every page of a report or an addendum: whose it is, what it covers and whether it is signed."""

from dataclasses import dataclass

from reviewer.analyses.state import StudyState
from reviewer.report import facts
from reviewer.report.days import day_title
from reviewer.report.stationery import Letterhead, load_letterhead
from reviewer.review.reader_name import reader_name
from reviewer.review.report_form import Signature


@dataclass(frozen=True)
class Imprint:
    """The heading, the margins and the signature of a report or an addendum."""

    title: str
    patient: str
    letterhead: Letterhead
    reader: str
    day: int
    earlier: tuple[Signature, ...]
    """The signatures that this day's report had when this was made."""
    simulated: bool
    deidentified: bool
    signed_at: str = ""
    """When the reader signed it. A draft has no such time."""

    @classmethod
    def of(cls, state: StudyState, day: int, *, deidentified: bool = False) -> "Imprint":
        recording, form = state.recording, state.review.report
        details = facts.typed_details(recording, form)
        who = [details["name"], details["code"]]
        named = [*(who if any(who) else [recording.name]), details["recorded"]]
        return cls(
            f"EEG report: {day_title(recording, day, dated=not deidentified)}" if day else "EEG report",
            # The mark keeps the order of the parts after a name that is written from right to left.
            "De-identified" if deidentified else "\u200e, ".join(filter(None, named)),
            Letterhead() if deidentified else load_letterhead(),  # It says where the patient was.
            reader_name() or "",
            day,
            tuple(form.signed(day)),
            state.simulated,
            deidentified,
        )


def when(stamp: str) -> str:
    """Return a stored time to the minute, as the signer's clock showed it."""
    return f"{stamp[:10]} at {stamp[11:16]}"
