"""Which traces are shown, and in what order: a montage, less those that are hidden."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress

from PySide6.QtCore import QObject, Signal

from reviewer import wording
from reviewer.analyses.contact_places import ContactPlaces, contact_places
from reviewer.anatomy.places import Place, Tissue
from reviewer.errors import NotNowError, ReviewerError
from reviewer.recording import Kind, Recording, labels
from reviewer.signals import saved, standard
from reviewer.signals.derivations import Derivation
from reviewer.signals.headings import headings
from reviewer.signals.montage import Montage, apply_montage
from reviewer.ui.models.session import Session


class TraceOrder(QObject):
    """The traces on the page. ``shown`` holds their derivations, and ``recording`` reads their samples."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._viewport = session, session.viewport
        self.own: Mapping[str, Montage] = {}
        self.fault: str | None = None
        try:
            self.own = saved.load_montages()
        except ReviewerError as error:
            self.fault = str(error)
        self._clicked: str | None = None
        self._built_from: object = None
        self._featured: Sequence[str] = ()
        self._places = ContactPlaces()
        kept = self._viewport.arrangement
        self._reference = str(kept.get("reference", ""))
        self._hidden = _names(kept, "hidden")
        self._order = _names(kept, "order")
        self.name = str(kept.get("montage", standard.usual(session.recording.channels)))
        self._build()
        session.channels_changed.connect(self._build)
        session.answered.connect(self._build)
        session.identity_changed.connect(self._build)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*standard.STANDARD, *self.own]))

    @property
    def hidden_count(self) -> int:
        return len(self.montage.derivations) - len(self.shown)

    @property
    def selected_row(self) -> int | None:
        """The selected trace's row.

        Of those that hold the selected channel, it is the one that was clicked, or else the first.
        """
        rows = self.rows_of(self._viewport.channel)
        return next((row for row in rows if self.shown[row].name == self._clicked), rows[0] if rows else None)

    @property
    def featured(self) -> Sequence[str]:
        """The channels whose traces come first for now, from the most important."""
        return self._featured

    def place_of(self, trace: Derivation) -> Place:
        """Return the anatomical place that a trace records."""
        return self._places.of_trace(self._ends(trace))

    def rows_of(self, channel: str | None) -> list[int]:
        return self._rows.get(channel or "", [])

    def choose(self, name: str) -> str:
        """Switch to a montage, and return what to tell the user about it."""
        if name == standard.REFERENCE:
            self._reference = self._viewport.channel or self._reference
        montage, lacking = self._montage(name)
        if not montage.derivations:
            self.changed.emit()
            if name == standard.REFERENCE:
                return f"The montage “{name}” cannot be shown. Select the reference channel first."
            if name == standard.WHITE_MATTER:
                return (
                    f"The montage “{name}” cannot be shown. No good contact is known to lie in white matter."
                )
            return f"The montage “{name}” cannot be shown. This recording lacks its channels."
        self.name, self._hidden, self._order = name, [], []
        self._build()
        return f"Montage: {name}." + (
            f" Left out, for want of a contact: {wording.listing(lacking)}." if lacking else ""
        )

    def store(self, name: str, montage: Montage | None) -> str:
        """Save one of the user's montages, or with None delete it. Return what to tell the user."""
        self.own = saved.store_montage(name, montage)
        return self.choose(name if montage else standard.AS_RECORDED)

    def feature(self, channels: Sequence[str]) -> None:
        """Put the traces of these channels first, for now. The stored order stays as it is."""
        if list(channels) != list(self._featured):
            self._featured = channels
            self._build()
            self._viewport.scroll_rows_to(0)

    def select(self, row: int) -> None:
        derivation = self.shown[min(max(row, 0), len(self.shown) - 1)]
        self._clicked = derivation.name
        self._viewport.select_channel(derivation.channel)

    def select_next(self, direction: int) -> None:
        row = self.selected_row
        self.select(self._viewport.first_row if row is None else row + direction)

    def hide_selected(self) -> None:
        if len(self.shown) > 1:
            self._hidden = [*self._hidden, self.shown[self.require_row()].name]
        self._build()

    def hide_outside(self) -> str:
        """Hide the traces that have no contact in or on the brain, and return what to tell the user."""
        outside = [one.name for one in self.shown if self.place_of(one).tissue is Tissue.OUTSIDE]
        if not outside:
            return "No trace that is shown is known to be outside the brain."
        if len(outside) == len(self.shown):
            raise NotNowError("Every trace is outside the brain. Check the space of the positions.")
        self._hidden = [*self._hidden, *outside]
        self._build()
        return f"Hidden, being outside the brain: {wording.listing(outside)}. Shift+H shows all again."

    def solo(self) -> None:
        """Show only the traces of the selected channel, or all of them again."""
        self.require_row()
        own = {self.shown[row].name for row in self.rows_of(self._viewport.channel)}
        others = [d.name for d in self.montage.derivations if d.name not in own]
        self._hidden = others if len(own) < len(self.shown) else []
        self._build()

    def show_all(self) -> None:
        self._hidden, self._order = [], []
        self._build()

    def move_selected(self, direction: int) -> None:
        row, order = self.require_row(), [derivation.name for derivation in self.shown]
        self._clicked = order[row]
        order.insert(max(row + direction, 0), order.pop(row))
        self._order, self._featured = order, ()
        self._build()
        self._viewport.select_channel(self._viewport.channel)

    def require_row(self) -> int:
        """Return the selected trace's row, or raise if no trace is selected."""
        if (row := self.selected_row) is None:
            raise NotNowError("No trace is selected. Click its name, or press Alt+Down.")
        return row

    def ends_of(self, row: int) -> tuple[str, ...]:
        """Return the contacts that the trace in this row stands for."""
        return self._ends(self.shown[row])

    def _ends(self, trace: Derivation) -> tuple[str, ...]:
        return trace.ends[:1] if self.name in standard.AGAINST_ONE_CONTACT else trace.ends

    def _montage(self, name: str) -> tuple[Montage, list[str]]:
        channels = self._session.recording.channels
        if name in self.own:
            return self.own[name].fitted(channels)
        if name not in standard.STANDARD:
            return Montage(name, ()), []
        return standard.standard_montage(
            name,
            channels,
            reference=self._reference,
            shapes=self._session.state.implant.shapes,
            places=self._places.by_channel,
        )

    def _featured_first(self, traces: Sequence[Derivation]) -> list[Derivation]:
        """Return the traces in the order of the featured channels, with some kept together.

        Those are a scalp chain, whose phase reversal could not be read in pieces, and an implant's featured neighbours.
        """
        last = len(self._featured)
        ranks = {name: rank for rank, name in enumerate(self._featured)}
        on_scalp = {c.name for c in self._session.recording.channels if c.kind is Kind.SCALP}
        sites = labels.sites([trace.name for trace in traces])

        def rank(trace: Derivation) -> int:
            return min(ranks.get(name, last) for name in self._ends(trace))

        def joins_previous(row: int) -> bool:
            if traces[row].channel in on_scalp:
                return len(sites[row - 1]) == 2 and sites[row - 1][1:] == sites[row][:1]
            return rank(traces[row - 1]) < last and rank(traces[row]) < last

        groups: list[list[Derivation]] = []
        for row, trace in enumerate(traces):
            if row and joins_previous(row):
                groups[-1].append(trace)
            else:
                groups.append([trace])
        return [trace for group in sorted(groups, key=lambda own: min(map(rank, own))) for trace in group]

    def _build(self) -> None:
        recording, self._places = self._session.recording, contact_places(self._session.state)
        state = (
            self._places.by_channel,
            self._places.is_pending,
            self._session.identity_hidden,
            recording,
            self.name,
            self._reference,
            self._hidden,
            self._order,
            self._featured,
            self._session.state.implant.shapes,
            self.own,
        )
        if state == self._built_from:
            return
        self._built_from = state
        self.montage = self._montage(self.name)[0]
        if not self.montage.derivations:
            if self.name != standard.WHITE_MATTER or not self._places.is_pending:
                self.name = standard.AS_RECORDED
            self.montage = self._montage(standard.AS_RECORDED)[0]
        places = {name: place for place, name in enumerate(self._order)}
        ordered = sorted(self.montage.derivations, key=lambda d: places.get(d.name, len(places)))
        if self._featured:
            ordered = self._featured_first(ordered)
        self.shown: list[Derivation] = [d for d in ordered if d.name not in self._hidden] or ordered
        as_recorded = self.shown == [Derivation(channel.name) for channel in recording.channels]
        self.recording: Recording = recording if as_recorded else apply_montage(recording, self.shown)
        by_name = {channel.name: channel for channel in recording.channels}
        firsts = [by_name.get(one.channel) or recording.channel(one.channel) for one in self.shown]
        self.headings = headings(self.recording.channels, firsts)
        """The heading of each chain or electrode, by the row at which it begins."""
        self._rows: dict[str, list[int]] = {}
        for row, derivation in enumerate(self.shown):
            self._rows.setdefault(derivation.channel, []).append(row)
        for row, derivation in enumerate(self.shown):
            if derivation.reference and self.name not in standard.AGAINST_ONE_CONTACT:
                self._rows.setdefault(derivation.reference, []).append(row)
        self.regions = {
            one.name: self._session.shown(words) for one in self.shown if (words := self.place_of(one).brief)
        }
        """The few words that stand beside each trace's name."""
        self.has_regions = self._places.is_pending or bool(self.regions)
        self._viewport.arrangement = {
            "montage": self.name,
            "reference": self._reference,
            "hidden": json.dumps(self._hidden),
            "order": json.dumps(self._order),
        }
        self.changed.emit()


def _names(kept: Mapping[str, object], key: str) -> list[str]:
    with suppress(ValueError, TypeError):
        return [str(name) for name in json.loads(str(kept.get(key, "[]")))]
    return []
