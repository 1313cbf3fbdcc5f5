"""Who said what, and when. Each judged thing has a list of opinions, to which a verdict only ever adds.

What stands, who disagrees and what one reader said alone all follow from that list.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum

from reviewer.review.onset_reading import OnsetReading
from reviewer.review.reader_name import current_reader
from reviewer.spans import Span

IMPORTED_BY = "imported from "
UNNAMED = "an unnamed reader"
"""The author of the verdicts on spikes that were stored without one."""


class Verdict(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


@dataclass(frozen=True)
class Account(Span):
    """An event as one reader described it."""

    type: str
    channels: tuple[str, ...] = ()
    reading: OnsetReading = field(default_factory=OnsetReading)
    side: str = ""
    frequency_hz: float | None = None

    def contradicts(self, other: "Account") -> bool:
        """Tell whether the two differ on the type, the side or the onset contacts. Saying less is no difference."""
        short, long = sorted((self.type, other.type), key=len)
        is_refined = f"{long}_".startswith(f"{short}_") or "subclinical" in (short, long)
        ours, theirs = set(self.reading.onset_contacts), set(other.reading.onset_contacts)
        return (
            not is_refined
            or bool(self.side and other.side and self.side != other.side)
            or bool(ours and theirs and ours != theirs)
        )

    def shifted(self, moved: Callable[[float], float]) -> "Account":
        return replace(self, onset_s=moved(self.onset_s), reading=self.reading.shifted(moved))

    def renamed(self, names: Mapping[str, str]) -> "Account":
        channels = tuple(names.get(name, name) for name in self.channels)
        return replace(self, channels=channels, reading=self.reading.renamed(names))


@dataclass(frozen=True)
class Opinion:
    """One reader's verdict at one time."""

    by: str
    at: str
    verdict: Verdict | None
    """The verdict, or None if the reader took theirs back."""
    settles: bool = False
    """Whether it was given to end a disagreement, and so stands in place of all before it."""
    account: Account | None = None
    """The event as this reader described it, or None if that is as its mark has it."""

    @classmethod
    def given_now(cls, verdict: Verdict | None, *, settles: bool = False) -> "Opinion":
        return cls(current_reader(), now(), verdict, settles)

    @property
    def is_imported(self) -> bool:
        return self.by.startswith(IMPORTED_BY)

    @property
    def key(self) -> tuple[str, str, Verdict | None, bool]:
        """What tells it from the others on one event, in every window."""
        return self.by, self.at, self.verdict, self.settles


def last_words(history: Iterable[Opinion]) -> dict[str, Opinion]:
    """Return each reader's latest opinion, unless they took it back."""
    latest = {one.by: one for one in history}
    return {by: one for by, one in latest.items() if one.verdict}


def in_force(history: Sequence[Opinion]) -> list[Opinion]:
    """Return the last words since the latest settlement. An import counts only while no person has a verdict."""
    first = max((place for place, one in enumerate(history) if one.settles), default=0)
    latest = list(last_words(history[first:]).values())
    if first and not latest:  # The settlement was taken back.
        return in_force([*history[:first], *history[first + 1 :]])
    return [one for one in latest if not one.is_imported] or latest


def now() -> str:
    """Return the present time as an opinion stores it."""
    return datetime.now().astimezone().isoformat(timespec="seconds")
