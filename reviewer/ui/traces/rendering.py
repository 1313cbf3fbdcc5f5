"""A page of traces as an image. This runs in the background, and touches nothing of Qt."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.filters import DisplayFilters
from reviewer.recording import Channel, Page, Recording
from reviewer.ui.models.viewport import OwnDisplay
from reviewer.ui.traces.raster import TraceLane, draw_traces
from reviewer.ui.traces.rows import TraceRows

_AS_THE_PAGE = OwnDisplay()
_UNFILTERED = DisplayFilters(0, 0, 0)
_CLIP_LANES = 0.9
_TRACES_AT_ONCE = 4
"""The filter takes so many traces together, and halves that keep to that round as the whole does."""


@dataclass(frozen=True)
class Content:
    """Which samples a page shows."""

    recording: Recording
    channels: tuple[Channel, ...]
    start_s: float
    page_s: float
    filters: DisplayFilters
    own: tuple[tuple[str, OwnDisplay], ...] = ()
    """The traces that have a gain or filters of their own."""

    def display_of(self, channel: Channel) -> OwnDisplay:
        return next((own for name, own in self.own if name == channel.name), _AS_THE_PAGE)


@dataclass(frozen=True)
class Request:
    """A page's samples with the size, scale and colours in which to draw them."""

    content: Content
    width_px: int
    height_px: int
    pixel_ratio: float
    px_per_uv: float
    """The pixels downwards for a microvolt, which is negative where positive is up."""
    colours: tuple[tuple[int, int, int], ...]
    clips: bool = False
    """Whether a trace is cut off where it would cover its neighbours."""
    spacing: TraceRows | None = None
    """The traces' places, if they are not evenly spaced."""
    unfolded: frozenset[str] = frozenset()
    """The bad traces that are drawn all the same."""

    @property
    def rows(self) -> TraceRows:
        return self.spacing or TraceRows.even(len(self.content.channels))

    def is_folded(self, channel: Channel) -> bool:
        """Tell whether a trace is left undrawn. A bad one could cover many good ones."""
        return channel.bad and channel.name not in self.unfolded


@dataclass(frozen=True)
class Picture:
    """A rendered page, as (rows, columns) of premultiplied ARGB."""

    request: Request
    pixels: NDArray[np.uint32]
    traces: Mapping[Channel, Page]
    """Each channel's samples as they were filtered, in one dimension."""
    is_clipped: bool = False
    """Whether any trace was cut off in the drawing. ``traces`` are whole."""


class Renderer:
    """The maker of pictures. It keeps the last page's samples, so that a change of gain or size reads nothing.

    A thread of the ``helpers``, if one is free, does half of the filtering and half of the drawing.
    """

    def __init__(self, helpers: Executor | None = None) -> None:
        self._helpers = helpers
        self._content: Content | None = None
        self._pages: dict[tuple[Channel, ...], Page] = {}

    def render(self, request: Request) -> Picture:
        content = request.content
        if content != self._content:
            self._content, self._pages = None, {}
            self._pages, self._content = _load(content, self._helpers), content
        pixels = np.zeros((request.height_px, request.width_px), np.uint32)
        px_per_s, traces, is_clipped = request.width_px / content.page_s, {}, False
        rows = request.rows
        places = {channel.name: place for place, channel in enumerate(content.channels)}
        for channels, page in self._pages.items():
            skip, lanes = _samples_before(content, page), []
            for channel, row in zip(channels, page.data[:, skip:], strict=True):
                traces[channel] = Page(row, page.rate_hz, page.start_s + skip / page.rate_hz)
                lanes.append(_lane(request, rows, places[channel.name], row))
            drawn = page.data
            if any(folded := list(map(request.is_folded, channels))):
                drawn = np.where(np.array(folded)[:, None], np.float32(np.nan), drawn)
            if request.clips:
                reach_px = _CLIP_LANES * request.height_px * rows.height
                limits = np.array([[reach_px / abs(lane.scale)] for lane in lanes], np.float32)
                is_clipped |= bool((np.abs(drawn[:, skip:]) > limits).any())
                drawn = np.clip(drawn, -limits, limits)
            draw = partial(
                draw_traces,
                pixels,
                drawn,
                lanes,
                first_px=(page.start_s - content.start_s) * px_per_s,
                px_per_sample=px_per_s / page.rate_hz,
                width_px=request.pixel_ratio,
            )
            _in_halves(draw, request.width_px, self._helpers)
        return Picture(request, pixels, traces, is_clipped)


def _in_halves(work: Callable[[range], None], count: int, helpers: Executor | None) -> None:
    """Do the work for ``range(count)``, and offer its second half to a helper."""
    middle = count // 2 // _TRACES_AT_ONCE * _TRACES_AT_ONCE
    if not (helpers and middle):
        work(range(count))
        return
    offer = helpers.submit(work, range(middle, count))
    work(range(middle))
    if offer.cancel():
        work(range(middle, count))
    else:
        offer.result()


def _lane(request: Request, rows: TraceRows, place: int, samples: NDArray[np.float32]) -> TraceLane:
    """Return a trace's place and scale. Signals other than EEG are upright. They, and bad traces, fit their lanes."""
    channel, lane_px = request.content.channels[place], request.height_px * rows.height
    scale = request.px_per_uv if channel.kind.is_brain else -lane_px * 0.7 / _peak(samples)
    if channel.bad:
        scale *= min(lane_px / _peak(samples) / abs(scale), 1)
    middle_px = rows.tops[place] * request.height_px + lane_px / 2
    return TraceLane(request.colours[place], scale * request.content.display_of(channel).gain, middle_px)


def _load(content: Content, helpers: Executor | None) -> dict[tuple[Channel, ...], Page]:
    """Read and filter a page for each group of channels that share a rate and filters.

    Each page begins early enough for the filters to settle.
    """
    pages = {}
    groups: dict[tuple[float, DisplayFilters], list[Channel]] = {}
    for channel in content.channels:
        usual = content.filters if channel.unit == "uV" else _UNFILTERED
        groups.setdefault((channel.rate_hz, content.display_of(channel).filters(usual)), []).append(channel)
    for (rate_hz, filters), channels in groups.items():
        page = pages[tuple(channels)] = content.recording.read(
            content.start_s - filters.settling_s - 1 / rate_hz,
            content.start_s + content.page_s + 1 / rate_hz,
            [channel.name for channel in channels],
        )
        _in_halves(partial(_filter, page, filters), len(channels), helpers)
        for row in () if filters.low_hz else page.data:
            if np.isfinite(shown := row[_samples_before(content, page) :]).any():
                row -= np.nanmedian(shown)
    return pages


def _filter(page: Page, filters: DisplayFilters, rows: range) -> None:
    filters.apply(page.data[rows.start : rows.stop], page.rate_hz)


def _samples_before(content: Content, page: Page) -> int:
    return max(int((content.start_s - page.start_s) * page.rate_hz), 0)


def _peak(samples: NDArray[np.float32]) -> float:
    return float(np.fmax.reduce(np.abs(samples), initial=1e-6))
