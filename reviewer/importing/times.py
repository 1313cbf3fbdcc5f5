"""Reads the onset and duration of each row of a table."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from reviewer.importing.clocks import DAY_S, Clock, TimeError, read_clock
from reviewer.importing.columns import TIME_ROLES, ColumnsByRole
from reviewer.importing.headings import SECONDS_PER, Heading
from reviewer.importing.time_axis import ROUNDING_S, TimeAxis
from reviewer.recording.tables import Numbers, TableRow, TextTable
from reviewer.spans import Span

_AMOUNT = re.compile(r"([0-9][0-9.,]*)\s*([a-z]+)\.?\s*")
_HALF_DAY_S = DAY_S // 2
# MNE counts from here when annotations have no start of their own.
EPOCH = datetime(1970, 1, 1)


class Times:
    """Reads the times in a table's rows, and collects warnings about how it read them."""

    def __init__(
        self, table: TextTable, headings: Mapping[int, Heading], roles: ColumnsByRole, time_axis: TimeAxis
    ) -> None:
        self._table, self._headings, self._roles, self._time_axis = table, headings, roles, time_axis
        timed = [column for role in TIME_ROLES for column in roles[role]]
        self.numbers = Numbers(table, [*timed, *roles["length"], *roles["confidence"]])
        cells = [row.cells[column] for row in table.rows for column in (*roles["onset"], *roles["end"])]
        self._has_halves = any(re.search(r"\d\s*[ap]\.?\s?m\b", cell, re.IGNORECASE) for cell in cells)
        self._has_24_hours = any(heading.counts == "days" for heading in headings.values()) or any(
            re.search(r"(?<![\d:.])(00|1[3-9]|2[0-3])[:.]\d\d[:.]", cell) for cell in cells
        )
        self._is_from_mne = table.column("description") is not None and table.column("onset") is not None
        self.warnings: dict[str, None] = {}
        self.used_the_clock = False

    def span(self, row: TableRow, time_axis: TimeAxis) -> Span:
        """Return a row's onset and duration on ``time_axis``, which is that of the row's own file."""
        self._time_axis = time_axis
        onset_s = self._onset(row)
        stated_s = None
        if (column := self._filled(row, "duration")) is not None:
            with self._reporting_cell(row, column):
                stated = self._value(row, column)
                if isinstance(stated, Clock) and (stated.day or stated.has_half):
                    raise TimeError("is a time of day, not a length. Give seconds.")
                stated_s = stated.seconds if isinstance(stated, Clock) else stated
                if stated_s < 0:
                    raise TimeError("is negative. Correct it.")
        if (column := self._filled(row, "end")) is None:
            return Span(onset_s, stated_s or 0.0)
        with self._reporting_cell(row, column):
            end = self._value(row, column, day=self._day(row, "end_date"))
            end_s = self._axis_for(end, column).end(end, onset_s) if isinstance(end, Clock) else end
            slack_s = max(end.step_s, 1.0) if isinstance(end, Clock) else 1.0
            if stated_s is not None and abs(end_s - onset_s - stated_s) > slack_s:
                raise TimeError(
                    f"is {end_s - onset_s:g} s after the onset, but the duration is {stated_s:g} s. "
                    "Correct one, or name the units in the headings."
                )
            if end_s < onset_s:
                raise TimeError("is before the onset. Correct it.")
        return Span(onset_s, round(end_s - onset_s, 7) if stated_s is None else stated_s)

    def _onset(self, row: TableRow) -> float:
        values: dict[int, float | Clock] = {}
        for column in filter(row.text, self._roles["onset"]):
            with self._reporting_cell(row, column):
                values[column] = self._value(row, column, day=self._day(row, "date"))
        if not values:
            raise self._table.fault(
                row, self._roles["onset"][0], "gives no time. Fill it in or delete the row."
            )
        column = min(values, key=lambda column: isinstance(values[column], Clock))
        value = values.pop(column)
        if isinstance(value, Clock):
            for blank in self._roles["onset"]:
                if self._headings[blank].unit_s and not row.text(blank):  # The clock beside it is coarser.
                    raise self._table.fault(row, blank, "gives no time. Fill it in or delete the column.")
        with self._reporting_cell(row, column):
            onset_s = self._place(value, column) if isinstance(value, Clock) else value
        for other, second in values.items():
            with self._reporting_cell(row, other):
                if not self._agrees(second, other, onset_s):
                    raise TimeError(
                        f"is not the time that {self._table.headings[column]} gives in this recording. "
                        "If the file belongs to it, delete the column that is wrong."
                    )
        return onset_s

    def _place(self, clock: Clock, column: int) -> float:
        axis = self._axis_for(clock, column)
        onset_s = axis.onset(clock)
        if axis is not self._time_axis:
            return onset_s
        if axis.start is None:
            self._warn(
                "With no start date to go by, times such as 00:10:30 are taken as time since the start."
            )
            return onset_s
        self.used_the_clock = True
        if not clock.day and axis.holds(clock.seconds) and abs(clock.seconds - onset_s) >= 1:
            self._warn(
                "Times are taken as times of day. If they are times since the start, "
                "undo this and add 'elapsed' to their heading."
            )
        if _may_lack_am_pm(clock) and not (self._has_24_hours or "-" in clock.day):
            twin = replace(clock, seconds=(clock.seconds + _HALF_DAY_S) % DAY_S)
            if any(map(axis.holds, axis.readings(twin))):
                self._warn(
                    "Times are read on the 24-hour clock, though some would fit 12 hours apart too. "
                    "If they are from a 12-hour clock, undo this and add AM or PM."
                )
        if clock.step_s >= 60:
            self._warn("Some times have no seconds, so their marks may be up to a minute early.")
        return onset_s

    def _agrees(self, value: float | Clock, column: int, onset_s: float) -> bool:
        if not isinstance(value, Clock):
            return abs(value - onset_s) <= 1
        axis = self._axis_for(value, column)
        if axis.start is None and value.day:
            return True
        readings = [*axis.readings(value), *([] if value.day else [value.seconds])]
        return any(abs(seconds - onset_s) <= max(value.step_s, 1.0) + ROUNDING_S for seconds in readings)

    def _axis_for(self, clock: Clock, column: int) -> TimeAxis:
        start = self._time_axis.start
        if self._headings[column].elapsed:
            return replace(self._time_axis, start=None)
        if self._is_from_mne and re.search(r"\b1970\b", clock.day) and not (start and start.year == 1970):
            return replace(self._time_axis, start=EPOCH)
        return self._time_axis

    def _value(self, row: TableRow, column: int, *, day: str = "") -> float | Clock:
        """Return a cell as seconds, or as a clock time."""
        text, heading = row.cells[column], self._headings[column]
        if clock := read_clock(text, pair_unit_s=heading.pair_unit_s, day="" if heading.elapsed else day):
            is_time_of_day = heading.role != "duration" and not heading.elapsed
            if is_time_of_day and self._has_halves and _may_lack_am_pm(clock):
                raise TimeError("has no AM or PM, though other times have. Add it.")
            return clock
        if (number := self.numbers.parse(text, row, column)) is not None:
            on_a_clock = day or heading.pair_unit_s or re.fullmatch(r"0\d{3}(\d\d)?", text)
            if on_a_clock and heading.unit_s is None:
                raise TimeError(
                    "could be seconds or a clock time. Write HH:MM:SS, or add (s) to the heading."
                )
            return round(number * (heading.unit_s or 1.0), 9)
        amounts = [
            (self.numbers.parse(n, row, column), unit) for n, unit in _AMOUNT.findall(text.lower()[:80])
        ]
        if _AMOUNT.sub("", text.lower()[:81]) or any(n is None or u not in SECONDS_PER for n, u in amounts):
            raise TimeError("is not a time. Write seconds such as 12.5, or a time such as 14:03:20.")
        if heading.role != "duration" and any(SECONDS_PER[unit] == 3600 for _, unit in amounts):
            raise TimeError("could be a time of day or time since the start. Write HH:MM:SS or seconds.")
        return sum((number or 0.0) * SECONDS_PER[unit] for number, unit in amounts)

    def _day(self, row: TableRow, role: str) -> str:
        return row.text(self._filled(row, role))

    def _filled(self, row: TableRow, role: str) -> int | None:
        return next(filter(row.text, self._roles[role]), None)

    def _warn(self, warning: str) -> None:
        self.warnings[warning] = None

    @contextmanager
    def _reporting_cell(self, row: TableRow, column: int) -> Iterator[None]:
        try:
            yield
        except TimeError as error:
            raise self._table.fault(row, column, str(error)) from error


def _may_lack_am_pm(clock: Clock) -> bool:
    return not clock.has_half and 3600 <= clock.seconds < 13 * 3600
