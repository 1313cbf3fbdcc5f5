"""Where the reader is: one page, one cursor and one selected channel for every view."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, astuple, dataclass, replace

from PySide6.QtCore import QObject, Signal

from reviewer.analyses.table import MAPS
from reviewer.methods.filters import DisplayFilters, nominal_mains
from reviewer.settings import Value
from reviewer.ui.models.timeline_sets import SETS, TITLES

# The values that each field of ``Display`` can take. 0 is "off", or "as many as fit".
CHOICES: dict[str, Sequence[float]] = {
    "page_s": (0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30, 60, 120),
    "uv_per_mm": (
        *(0.1, 0.2, 0.3, 0.5, 0.7, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70),
        *(100, 150, 200, 300, 500, 700, 1000, 2000, 5000),
    ),
    "low_hz": (0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5, 10, 80, 250),
    "high_hz": (0, 15, 30, 35, 50, 70, 100, 150, 300, 500),
    "notch_hz": (0, 50, 60),
    "spikes": (0, 1),
    "positive_up": (0, 1),
    "mm_per_s": (0, 120, 60, 30, 15, 10, 5),
    "pages_per_s": (0.2, 0.5, 1, 2, 3, 5, 8),
    "rows": (0, 8, 16, 24, 32, 48, 64, 128, 1024),
}

GAINS = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
VIEWS = ("Grid", "Cortex", "Scalp", "MRI")
_FILTERS = ("low_hz", "high_hz", "notch_hz")
_ONSET_PAGE_S = 10


@dataclass(frozen=True)
class Display:
    """How the page of traces is drawn. ``CHOICES`` lists each field's values."""

    page_s: float = 15
    uv_per_mm: float = 0
    """The sensitivity. It is 0 until it has been fitted to the traces."""
    low_hz: float = 1
    high_hz: float = 70
    notch_hz: float = 0
    rows: float = 0
    mm_per_s: float = 0
    """The paper speed. If it is not 0, the page's length follows from it and the width of the traces."""
    positive_up: float = 0
    pages_per_s: float = 1
    spikes: float = 1
    """Whether spikes are marked on the traces."""
    hum_hz: float = 0
    """The recording's own hum, to which the nearer of the two notches is tuned."""

    @property
    def filters(self) -> DisplayFilters:
        is_tuned = self.hum_hz and nominal_mains(self.hum_hz) == self.notch_hz
        return DisplayFilters(self.low_hz, self.high_hz, self.hum_hz if is_tuned else self.notch_hz)


@dataclass(frozen=True)
class OwnDisplay:
    """How one trace differs from the page. A filter of None is the page's."""

    gain: float = 1.0
    low_hz: float | None = None
    high_hz: float | None = None

    def filters(self, page: DisplayFilters) -> DisplayFilters:
        own = {name: hz for name in ("low_hz", "high_hz") if (hz := getattr(self, name)) is not None}
        return replace(page, **own) if own else page

    @property
    def words(self) -> str:
        filters = [
            f"{name} {hz:g}" if hz else f"{name} off"
            for name, hz in (("LF", self.low_hz), ("HF", self.high_hz))
            if hz is not None
        ]
        return " ".join(filters if self.gain == 1 else [f"×{self.gain:g}", *filters])


def page_holding(duration_s: float) -> float:
    """Return the shortest page that holds this much time, or else the longest."""
    return next((page_s for page_s in CHOICES["page_s"] if page_s >= duration_s), CHOICES["page_s"][-1])


def _band_hz(display: Display) -> float:
    """Return the LF if it is one for ripples, and 0 for the ordinary EEG."""
    return display.low_hz if display.filters.is_for_ripples else 0


class Viewport(QObject):
    """The reader's place and display choices. Views change them here, and follow the signals."""

    moved = Signal()
    cursor_moved = Signal()
    display_changed = Signal()
    channel_selected = Signal()
    channel_wanted = Signal(str)
    channels_wanted = Signal(list)
    timelines_changed = Signal()
    measure_changed = Signal()

    def __init__(self, parent: QObject, duration_s: float, display: Display, rate_hz: float) -> None:
        super().__init__(parent)
        self.duration_s = duration_s
        self.choices = CHOICES | {
            field: [hz for hz in CHOICES[field] if hz < rate_hz / 2] for field in _FILTERS
        }
        """The display's choices, less the filters that the fastest channel has no room for."""
        self.display = self._possible(display)
        self.own_displays: Mapping[str, OwnDisplay] = {}
        """The gains and filters of the traces that differ from the page, by the trace's name."""
        self.is_gain_chosen = False
        """Whether the reader has set the sensitivity since it was last fitted."""
        self._reading: Display | None = None
        """The Read workspace's display, while onsets are framed."""
        self._gains: dict[float, float] = {}
        """The Read workspace's last sensitivity in each band, as ``_band_hz`` names it."""
        self._lifted_high_hz = 0.0
        """The HF that was turned off to make room for an LF for ripples."""
        self.start_s = 0.0
        self.cursor_s = 0.0
        self.is_carried = False
        """Whether it was the recording's growth that last moved the page."""
        self.first_row = 0
        self.channel: str | None = None
        self.timelines: tuple[str, ...] = ()
        self.study_kind = ""
        """The kind of study whose set of timelines is shown. It is empty until one has been taken."""
        self.arrangement: Mapping[str, Value] = {}
        """The montage, and the traces that are hidden or moved."""
        self.measure, self.map_view = "psi", VIEWS[0]

    @property
    def stop_s(self) -> float:
        return self.start_s + self.display.page_s

    @property
    def step_s(self) -> float:
        """A small step in time: one second, or a fifth of a page that is shorter than that."""
        return 1.0 if self.display.page_s >= 1 else self.display.page_s / 5

    @property
    def frames_onsets(self) -> bool:
        return self._reading is not None

    def frame_onsets(self, wanted: bool) -> None:
        """Take a page and a sensitivity that suit a seizure's onset, or give the reader's own back."""
        if wanted == self.frames_onsets:
            return
        if wanted:
            self._reading, self.is_gain_chosen = self.display, False
            self._gains[_band_hz(self.display)] = self.display.uv_per_mm
            page_s = min(page_holding(self.duration_s), _ONSET_PAGE_S)
            self._show(replace(self.display, page_s=page_s, mm_per_s=0, uv_per_mm=0))
        else:
            display, self._reading = self._as_read(), None
            self._show(display)

    def scroll_to(self, start_s: float) -> None:
        """Move the page. The cursor keeps its place on the screen."""
        self._place(start_s, self.cursor_s + self._allowed(start_s) - self.start_s)

    def scroll_by(self, seconds: float) -> None:
        self.scroll_to(self.start_s + seconds)

    def turn_pages(self, pages: float) -> None:
        self.scroll_by(pages * self.display.page_s)

    def point_at(self, time_s: float) -> None:
        """Move the cursor, and the page only if the cursor would leave it."""
        on_page = self.start_s <= time_s <= self.stop_s
        self._place(self.start_s if on_page else time_s - self.display.page_s / 2, time_s)

    def step_cursor(self, direction: int) -> None:
        self.point_at(self.cursor_s + direction * self.step_s / 2)

    def go_to(self, time_s: float) -> None:
        """Show a moment with a little of what came before it."""
        self._place(time_s - self.display.page_s * (0.4 if self.frames_onsets else 0.2), time_s)

    def lengthen(self, duration_s: float) -> None:
        """Take the new length of a growing recording. A page that was at its end stays at its end."""
        at_end, self.duration_s = self.stop_s >= self.duration_s - 1e-6, duration_s
        if at_end:
            self.scroll_to(duration_s)
            self.is_carried = True

    def scroll_rows_to(self, row: int) -> None:
        if row != self.first_row:
            self.first_row = row
            self.moved.emit()

    def select_channel(self, name: str | None) -> None:
        self.channel = name
        self.channel_selected.emit()
        if name:
            self.channel_wanted.emit(name)

    def show_timelines(self, keys: Iterable[str], *, shown: bool = True) -> None:
        wanted = {*self.timelines, *keys} if shown else set(self.timelines) - set(keys)
        if wanted != set(self.timelines):
            self.order_timelines(key for key in (*self.timelines, *TITLES) if key in wanted)

    def order_timelines(self, keys: Iterable[str]) -> None:
        self.timelines = tuple(dict.fromkeys(key for key in keys if key in TITLES))
        self.timelines_changed.emit()

    def raise_timeline(self, key: str) -> None:
        order = list(self.timelines)
        order.insert(max(order.index(key) - 1, 0), order.pop(order.index(key)))
        self.order_timelines(order)

    def show_measure(self, key: str) -> None:
        self.measure = key
        self.measure_changed.emit()

    def show_map_view(self, view: str) -> None:
        self.map_view = view
        self.measure_changed.emit()

    def set_display(self, field: str, value: float) -> None:
        display = replace(self.display, **{field: value})
        if field == "uv_per_mm":
            self.is_gain_chosen = True
        elif field == "high_hz":
            self._lifted_high_hz = 0.0
        elif _band_hz(display) != _band_hz(self.display):
            display = self._in_another_band(display)
        self._show(display)

    def fit_gain(self, uv_per_mm: float) -> None:
        """Take a sensitivity that was fitted to the traces, and not chosen by the reader."""
        self.is_gain_chosen = False
        self._show(replace(self.display, uv_per_mm=uv_per_mm))

    def set_own_display(self, traces: Iterable[str], own: OwnDisplay) -> None:
        every = {**self.own_displays, **dict.fromkeys(traces, own)}
        self.own_displays = {name: one for name, one in every.items() if one != OwnDisplay()}
        self.display_changed.emit()

    def step_display(self, field: str, steps: int) -> None:
        if field == "page_s" and self.display.mm_per_s:
            field = "mm_per_s"
        choices, value = [choice for choice in self.choices[field] if choice], getattr(self.display, field)
        if value in choices:
            self.set_display(field, choices[min(max(choices.index(value) + steps, 0), len(choices) - 1)])

    def state(self) -> dict[str, Value]:
        """Return the view as plain values, which the review stores."""
        place = {"start_s": self.start_s, "cursor_s": self.cursor_s, "first_row": self.first_row}
        shown = {
            "channel": self.channel or "",
            "timelines": " ".join(self.timelines),
            "study_kind": self.study_kind,
            "measure": self.measure,
            "map_view": self.map_view,
            "own_displays": json.dumps({name: astuple(own) for name, own in self.own_displays.items()}),
        }
        return {**asdict(self._as_read()), **place, **shown, **self.arrangement}

    def restore(self, state: Mapping[str, Value]) -> None:
        """Take back what ``state`` returned, ignoring values that are not valid."""
        numbers = {key: value for key, value in state.items() if isinstance(value, int | float)}
        self.display = replace(self.display, **{k: v for k, v in numbers.items() if v in CHOICES.get(k, ())})
        self.display = self._possible(self.display)
        with suppress(ValueError, TypeError, AttributeError):
            self.own_displays = {
                name: OwnDisplay(gain, low_hz, high_hz)
                for name, (gain, low_hz, high_hz) in json.loads(str(state.get("own_displays", "{}"))).items()
                if gain in GAINS
                and low_hz in (None, *CHOICES["low_hz"])
                and high_hz in (None, *CHOICES["high_hz"])
            }
        if self.display.mm_per_s and 0 < numbers.get("page_s", 0) < 1000:
            self.display = replace(self.display, page_s=numbers["page_s"])
        self.arrangement = {
            key: state[key] for key in ("montage", "reference", "hidden", "order") if key in state
        }
        self.first_row = max(int(numbers.get("first_row", 0)), 0)
        self.channel = str(state.get("channel", "")) or None
        if "timelines" in state:
            self.timelines = tuple(key for key in str(state["timelines"]).split() if key in TITLES)
        self.study_kind = next((kind for kind in SETS if kind == state.get("study_kind")), "")
        self.measure = next((key for key in MAPS if key == state.get("measure")), self.measure)
        self.map_view = next((view for view in VIEWS if view == state.get("map_view")), self.map_view)
        self._place(numbers.get("start_s", 0.0), numbers.get("cursor_s", 0.0))

    def _show(self, display: Display) -> None:
        share = (self.cursor_s - self.start_s) / self.display.page_s
        self.display = display
        self._place(self.cursor_s - share * display.page_s, self.cursor_s)
        self.display_changed.emit()

    def _as_read(self) -> Display:
        """Return the display with the Read workspace's own page and sensitivity."""
        if self._reading is None:
            return self.display
        page_s, mm_per_s, gain = self._reading.page_s, self._reading.mm_per_s, self._gain_for(self.display)
        return replace(self.display, page_s=page_s, mm_per_s=mm_per_s, uv_per_mm=gain)

    def _gain_for(self, display: Display) -> float:
        return self._gains.get(_band_hz(display), 0)

    def _in_another_band(self, display: Display) -> Display:
        """Return the display with an HF and a sensitivity for its new LF. Ripples are a hundredth of the EEG."""
        if not self.frames_onsets:
            self._gains[_band_hz(self.display)] = self.display.uv_per_mm
        high_hz = display.high_hz or self._lifted_high_hz
        self._lifted_high_hz = high_hz if high_hz < 2 * _band_hz(display) else 0.0
        gain = 0 if self.frames_onsets else self._gain_for(display)
        return replace(display, high_hz=0 if self._lifted_high_hz else high_hz, uv_per_mm=gain)

    def _possible(self, display: Display) -> Display:
        lacking = [field for field in _FILTERS if getattr(display, field) not in self.choices[field]]
        return replace(display, **dict.fromkeys(lacking, 0))

    def _allowed(self, start_s: float) -> float:
        return max(min(start_s, self.duration_s - self.display.page_s), 0.0)

    def _place(self, start_s: float, cursor_s: float) -> None:
        before, self.is_carried = (self.start_s, self.cursor_s), False
        self.start_s = self._allowed(start_s)
        self.cursor_s = max(min(cursor_s, self.stop_s, self.duration_s - 1e-3), self.start_s)
        if self.start_s != before[0]:
            self.moved.emit()
        if self.cursor_s != before[1]:
            self.cursor_moved.emit()
