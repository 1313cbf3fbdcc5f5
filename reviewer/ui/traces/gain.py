"""The sensitivity, in µV/mm, at which traces fill their lanes and can still be told apart."""

import math
from collections.abc import Collection

import numpy as np

from reviewer.recording import Page
from reviewer.spans import Span
from reviewer.ui.models.viewport import CHOICES
from reviewer.ui.traces.rendering import Picture

UNFITTED = 10.0
"""The sensitivity for traces that give nothing to fit one to."""

_TALLEST_LANE_MM = 15
_LANE_IN_AMPLITUDES = 6
_BEFORE_S, _AFTER_S = 1.0, 2.0
_LANE_IN_SWINGS = 1.3


def for_background(amplitude_uv: float, lane_mm: float) -> float:
    """Return the sensitivity for a background with this standard deviation."""
    return _nearest(_LANE_IN_AMPLITUDES * amplitude_uv, lane_mm)


def for_page(picture: Picture, lane_mm: float) -> float:
    """Return the sensitivity at which the page's background fills half a lane, so that a burst has room."""
    content = picture.request.content
    swings = _swings(picture, Span(content.start_s, content.page_s))
    return _nearest(2 * float(np.median(list(swings.values()))), lane_mm) if swings else UNFITTED


def for_onset(picture: Picture, onset_s: float, featured: Collection[str], lane_mm: float) -> float:
    """Return the sensitivity at which the featured traces fill their lanes in a seizure's first seconds."""
    swings = _swings(picture, Span(onset_s - _BEFORE_S, _BEFORE_S + _AFTER_S))
    chosen = [swing for name, swing in swings.items() if name in featured] or list(swings.values())
    return (
        _nearest(_LANE_IN_SWINGS * float(np.median(chosen)), lane_mm)
        if chosen
        else for_page(picture, lane_mm)
    )


def _swings(picture: Picture, span: Span) -> dict[str, float]:
    """Return each good EEG trace's height in microvolts, times its own gain. Flat traces are left out."""
    content = picture.request.content
    swings = {
        channel.name: _swing(page, span) * content.display_of(channel).gain
        for channel, page in picture.traces.items()
        if channel.kind.is_brain and not channel.bad
    }
    return {name: swing for name, swing in swings.items() if swing > 0}


def _swing(page: Page, span: Span) -> float:
    first, stop = (max(round((s - page.start_s) * page.rate_hz), 0) for s in (span.onset_s, span.end_s))
    samples = page.data[first:stop]
    known = samples[np.isfinite(samples)]
    return float(np.ptp(np.percentile(known, [2, 98]))) if len(known) else 0.0


def _nearest(lane_uv: float, lane_mm: float) -> float:
    ideal = lane_uv / min(lane_mm, _TALLEST_LANE_MM)
    return min(CHOICES["uv_per_mm"], key=lambda choice: abs(math.log(choice / ideal)))
