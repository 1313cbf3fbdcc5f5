"""Working out a file's runs and pauses from its clock readings."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from reviewer import spans, wording
from reviewer.recording.model import Annotation
from reviewer.recording.source import Run, Signal
from reviewer.spans import Span

UTC_WARNING = "This format keeps its start in UTC, so clock times may differ from the ward's by whole hours."
# What exporters write when they have no date: the zeros of Unix's and of Windows' calendars.
_PLACEHOLDER_DAYS = {(1970, 1, 1), (1899, 12, 30), (1900, 1, 1), (1601, 1, 1), (1, 1, 1)}
LONGEST_STUDY_S = 400 * 86400


class RunClock:
    """A map from ``count`` stored samples to their times, with the runs and warnings that follow from it.

    Each stamp is a stored sample and the clock's seconds at it, None where the recording broke off for an
    unknown time. A stamp within ``tolerance_s`` of what the one before it predicts is no pause.
    """

    def __init__(
        self,
        count: int,
        rate_hz: float,
        stamps: Iterable[tuple[int, float | None]] = (),
        *,
        tolerance_s: float = 0.0,
    ) -> None:
        if not 0 < rate_hz < math.inf:
            raise ValueError(f"its sampling rate is {rate_hz:g} Hz")
        if count <= 0:
            raise ValueError("it has a header but no samples")
        self._rate_hz = rate_hz
        self._firsts, self._paused_s = [0], [0.0]
        tolerance_s = max(tolerance_s, 1.5 / rate_hz)
        unknown_s, drift_s, worst_drift_s = [], 0.0, 0.0
        last_lead_s: float | None = None
        for sample, clock_s in sorted(dict(stamps).items()):
            if not 0 <= sample < count:
                continue
            lead_s = None if clock_s is None else clock_s - sample / rate_hz
            pause_s = math.nan if lead_s is None or last_lead_s is None else lead_s - last_lead_s
            last_lead_s = lead_s
            if abs(pause_s) < tolerance_s:
                drift_s += pause_s
                worst_drift_s = max(worst_drift_s, abs(drift_s))
            elif 0 < pause_s < LONGEST_STUDY_S:
                self._firsts.append(sample)
                # Whole samples, so that marks and samples after the pause move by the same amount.
                self._paused_s.append(round((self._paused_s[-1] + pause_s + drift_s) * rate_hz) / rate_hz)
                self._paused_s[-1] = max(self._paused_s[-2:])
                drift_s = 0.0
            elif sample:
                unknown_s.append(self.onset_s(sample))
        self.runs = [
            Run(self.onset_s(first), (stop - first) / rate_hz, first / rate_hz)
            for first, stop in zip(self._firsts, [*self._firsts[1:], count], strict=True)
        ]
        self.has_unknown_pauses = bool(unknown_s)
        self.warnings = unknown_pause_warnings(unknown_s)
        if worst_drift_s > max(tolerance_s, 0.1):
            self.warnings.append(
                f"The file's clock drifts from its sampling rate by up to {worst_drift_s:.1f} s. "
                "Annotations stay on their samples, but clock times may be off by that much."
            )

    def onset_s(self, sample: float) -> float:
        """Return the time of a stored sample, counting the pauses before it."""
        run = max(bisect_right(self._firsts, sample + 1e-6) - 1, 0)
        return round(sample / self._rate_hz + self._paused_s[run], 9)

    def annotation(self, sample: float, length: float, text: str) -> Annotation:
        """Return a note on ``length`` stored samples.

        One that spans a pause grows by it, and so ends on its own sample.
        """
        if not math.isfinite(sample + length):
            raise ValueError(f"the annotation {text!r} has no time")
        onset_s = self.onset_s(sample)
        end_s = self.onset_s(sample + length - 1) + 1 / self._rate_hz if length > 1 else 0.0
        return Annotation(onset_s, round(max(end_s - onset_s, length / self._rate_hz, 0.0), 9), text)


def real_date(moment: datetime | None) -> datetime | None:
    """Return the moment, or None if its day is one that exporters write when they have no date."""
    return None if moment and (moment.year, moment.month, moment.day) in _PLACEHOLDER_DAYS else moment


def parse_date(text: str, *layouts: str) -> datetime | None:
    """Parse a date by the first layout that fits. Return None if none fits, or if the date is a placeholder."""
    for layout in layouts:
        try:
            return real_date(datetime.strptime(text.strip(), layout))
        except ValueError:
            continue
    return None


def shared_runs(signals: Sequence[Signal], held: Sequence[Sequence[Span]]) -> tuple[list[Run], list[str]]:
    """Return the runs in which any signal has samples, and a warning about signals that lack part of them.

    This is for formats in which each channel has its own start and pauses; ``held`` gives each signal's spans. Each
    run is stored at its own onset, so its source is asked for samples by their place in the study.
    """
    every = sorted({span for own in held for span in own}, key=lambda span: span.onset_s)
    ends_s = np.maximum.accumulate([span.end_s for span in every])
    if not ends_s[-1] <= LONGEST_STUDY_S:
        raise ValueError("its samples claim to span more than a year")
    joined = spans.union(np.array([span.onset_s for span in every]), ends_s)
    total_s = sum(span.duration_s for span in joined)
    partial = [
        signal.label
        for signal, own in zip(signals, held, strict=True)
        if (total_s - sum(span.duration_s for span in own)) * signal.rate_hz > 2 * len(own)
    ]
    warning = f"Part of the recording has no samples of {wording.listing(partial)}. No signal is shown there."
    return [Run(span.onset_s, span.duration_s, span.onset_s) for span in joined], [warning] if partial else []


def unknown_pause_warnings(onsets_s: Sequence[float]) -> list[str]:
    """Return the warning for breaks that cannot be given their length, if there are any."""
    if not onsets_s:
        return []
    places = wording.listing([f"{onset_s:.1f} s" for onset_s in onsets_s])
    return [
        f"The recording was paused or cut at {places}, and the file does not say reliably for how long. "
        "The parts are shown end to end, so later clock times and intervals across a break may be wrong."
    ]
