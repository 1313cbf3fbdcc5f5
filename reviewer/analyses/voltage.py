"""The scalp's voltage at one moment, against the average."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from reviewer import wording
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.maps import Map, MapRequest, MapValues, Scale
from reviewer.analyses.state import StudyState
from reviewer.anatomy import contacts_of
from reviewer.answers import Answer, Ready, Unavailable
from reviewer.methods.filters import DisplayFilters
from reviewer.recording import Kind, Page, Recording
from reviewer.signals.derivations import average
from reviewer.spans import Span

_FEWEST_SITES = 8


@dataclass(frozen=True)
class VoltageMap(Map):
    """The map of each scalp site's voltage, through the filters that the traces are shown through."""

    scopes: ClassVar[tuple[str, str]] = ("At the cursor", "At the page’s peak")

    def values(self, state: StudyState, request: MapRequest) -> Answer[MapValues]:
        recording, span, filters = state.recording, request.page, request.filters
        every = zip(recording.channels, contacts_of(recording.channels), strict=True)
        sites = [channel for channel, own in every if channel.kind is Kind.SCALP and len(own) == 1]
        good = [channel.name for channel in sites if not channel.bad]
        if len(good) < _FEWEST_SITES:
            return Unavailable(
                f"A voltage map needs {_FEWEST_SITES} good scalp channels against one reference. "
                f"This recording has {len(good)}."
            )
        if not (span.duration_s and span.onset_s <= request.cursor_s <= span.end_s):
            span = Span(request.cursor_s - 0.5, 1.0)

        def at_one_moment(page: Page) -> Answer[MapValues]:
            peaks = np.fmax.reduce(np.abs(page.data), axis=0)
            if not np.isfinite(peaks).any():
                return Unavailable("Nothing was recorded here.")
            nearest = min(max(round((request.cursor_s - page.start_s) * page.rate_hz), 0), len(peaks) - 1)
            sample = int(np.nanargmax(peaks)) if request.second_scope else nearest
            if np.isfinite(page.data[:, sample]).sum() < _FEWEST_SITES:
                return Unavailable("Too few channels were recorded here.")
            # The page sets the least scale, so that a quiet moment looks quiet.
            top = max(math.ceil(max(peaks[sample], np.nanmedian(peaks))), 1)
            values = {channel.name: math.nan for channel in sites}
            values |= zip(good, page.data[:, sample].tolist(), strict=True)
            when = wording.clock(page.start_s + sample / page.rate_hz + 1e-6, recording.start, decimals=3)
            how = f"Against the average of {len(good)} sites, with {filters.words(page.rate_hz)}."
            return Ready(MapValues(values, Scale(-top, top, root=False), self.label, when, how))

        return state.ask(
            "voltage",
            (recording, span, filters),
            lambda _: [_against_average(recording, good, span, filters)],
            most_kept=2,
        ).then(at_one_moment)


def _against_average(recording: Recording, names: Sequence[str], span: Span, filters: DisplayFilters) -> Page:
    """Return the filtered (channels, samples) of a span, less their mean at each sample."""
    page = recording.read(span.onset_s - filters.settling_s, span.end_s, names)
    filters.apply(page.data, page.rate_hz)
    skip = max(round((span.onset_s - page.start_s) * page.rate_hz), 0)
    data = page.data[:, skip:]
    for row in () if filters.low_hz else data:  # As on the traces, an electrode's offset is no voltage.
        if np.isfinite(row).any():
            row -= np.nanmedian(row)
    return Page(data - average([data], data.shape[1]), page.rate_hz, page.start_s + skip / page.rate_hz)


VOLTAGE = VoltageMap(
    "voltage",
    "Scalp voltage, µV against the average",
    sentence="Blue sites are negative at this moment, and red ones positive.",
)
KIND = FindingKind(title="Voltage", maps=(VOLTAGE,))
