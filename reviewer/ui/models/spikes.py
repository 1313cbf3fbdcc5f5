"""The study's spikes at the threshold of the moment, the selected one, and verdicts on them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QTimer, Signal

from reviewer import wording
from reviewer.analyses import spikes
from reviewer.analyses.spikes import CLUSTERS, LIKELY, Catalogue, Group, Method, P, Selection, Verdicts
from reviewer.engine.entries import MASK_ARTEFACTS, Inputs
from reviewer.review.interictal import not_interictal
from reviewer.ui.models.lazy_result import WAITING, LazyResult
from reviewer.ui.models.session import Session

SEARCHING = "The search for spikes is not finished."
_LIVE_REST_MS = 30_000


class Spikes(QObject):
    changed = Signal()
    moved = Signal()
    said = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._catalogue = session, LazyResult[Catalogue](session, most_kept=1)
        self.selection: Selection | str = ""
        """Words say why there is none."""
        self.discharge: int | None = None
        self.similar: NDArray[np.int64] | None = None
        """After "find similar": what is stepped through in place of the cluster."""
        self._merging: int | None = None
        self._selected_for: object = None
        self._basis: object = None
        self._source, self._held = session.analysis, False
        self._rest = QTimer(self, singleShot=True, interval=_LIVE_REST_MS)
        self._rest.timeout.connect(self._select)
        session.closing.connect(self._rest.stop)
        session.events_changed.connect(self._select)
        self._catalogue.changed.connect(self._select)
        self._select()

    @property
    def inputs(self) -> Inputs:
        return self._source.inputs

    @property
    def groups(self) -> tuple[Group, ...]:
        return () if isinstance(self.selection, str) else self.selection.groups

    @property
    def group(self) -> Group | None:
        return next((group for group in self.groups if _holds(group.indices, self.discharge)), None)

    @property
    def selected(self) -> NDArray[np.int64]:
        """The discharges that are drawn and stepped through."""
        if self.similar is not None:
            return self.similar
        return group.indices if (group := self.group) else np.empty(0, np.int64)

    def hold(self, held: bool) -> None:
        """While clusters are being reviewed, a growing recording must not change them."""
        self._held = held
        self._select()

    def times_s(self, indices: NDArray[np.int64]) -> tuple[float, ...]:
        return (
            ()
            if isinstance(self.selection, str)
            else tuple(self.selection.catalogue.time_s[indices].tolist())
        )

    def following(self, count: int) -> NDArray[np.int64]:
        """The selected discharge and those after it."""
        return self.selected[self._place() :][:count]

    def page(self, count: int) -> NDArray[np.int64]:
        """The selected discharge among so many, which stay the same until it steps out of them."""
        return self.selected[self._place() // count * count :][:count]

    def show(self, discharge: int) -> None:
        if not isinstance(self.selection, str):
            catalogue, viewport = self.selection.catalogue, self._session.viewport
            self.discharge = discharge
            viewport.point_at(float(catalogue.time_s[discharge]))
            if not catalogue.generalised[discharge]:
                viewport.select_channel(catalogue.channel_names[catalogue.peak_channel[discharge]])
            self.moved.emit()

    def show_group(self, place: int) -> None:
        if 0 <= place < len(self.groups):
            self.similar = None
            self.show(int(self.groups[place].indices[0]))

    def step_group(self, direction: int) -> None:
        group = self.group
        self.show_group(self.groups.index(group) + direction if group else 0)

    def step(self, direction: int) -> None:
        if 0 <= (place := self._place() + direction) < len(self.selected):
            self.show(int(self.selected[place]))
        else:
            self.said.emit(f"There is no {'next' if direction > 0 else 'previous'} spike here.")

    def on_the_page(self) -> int | None:
        """Of the discharges that the traces show, the nearest to the cursor."""
        if isinstance(self.selection, str) or not len(shown := self.selection.shown):
            return None
        viewport, times_s = self._session.viewport, self.selection.catalogue.time_s
        first, stop = shown.searchsorted(times_s.searchsorted([viewport.start_s, viewport.stop_s]))
        return min(
            shown[first:stop].tolist(), key=lambda n: abs(times_s[n] - viewport.cursor_s), default=None
        )

    def take_nearest(self) -> None:
        """Select the discharge nearest to the cursor or, if the page has none, go to the selected one."""
        if (nearest := self.on_the_page()) is not None:
            self.discharge, self.similar = nearest, None
        if self.discharge is not None:
            self.show(self.discharge)

    def toggle_similar(self) -> None:
        if not isinstance(self.selection, str) and self.discharge is not None:
            self.similar = self.selection.similar(self.discharge, most=50) if self.similar is None else None
            self.moved.emit()

    def set_verdict(self, verdict: spikes.Verdict | None) -> None:
        if isinstance(self.selection, str) or not (group := self._whole_group()):
            return
        verdicts = self._verdicts.set_verdict(self.selection.catalogue, [group.number], verdict)
        if self._edit(f"Spike cluster {group.number}: {verdict or 'no verdict'}", verdicts) and verdict:
            places = [place for place, other in enumerate(self.groups) if other.verdict in (None, "mixed")]
            self.show_group(places[0] if places else -1)

    def merge(self) -> None:
        """The first call picks a cluster, and the second the one to join it with."""
        if isinstance(self.selection, str) or not (group := self._whole_group()):
            return
        first, self._merging = self._merging, None
        if first is None:
            self._merging = group.number
            self.said.emit(f"Go to the cluster to join with cluster {group.number}, and press M again.")
        elif first == group.number:
            self.said.emit("Nothing is merged.")
        else:
            merged = self._verdicts.merge(self.selection.catalogue, [first, group.number])
            self._edit(f"Merging spike clusters {first} and {group.number}", merged)

    def name(self, name: str) -> None:
        if not isinstance(self.selection, str) and (group := self._whole_group()):
            named = self._verdicts.name(self.selection.catalogue, group.number, name)
            self._edit(f"Naming spike cluster {group.number}", named)

    def drop(self) -> None:
        self._review_one("Dropping", Verdicts.drop)

    def accept_one(self) -> None:
        self._review_one("Accepting", Verdicts.accept)

    def _review_one(self, doing: str, change: Callable[[Verdicts, Catalogue, int], Verdicts]) -> None:
        if isinstance(self.selection, str) or self.discharge is None:
            return
        catalogue, after = self.selection.catalogue, self.following(2)[1:]
        when = wording.clock(catalogue.time_s[self.discharge], self._session.recording.start, decimals=2)
        if self._edit(
            f"{doing} the spike at {when}", change(self._verdicts, catalogue, self.discharge)
        ) and len(after):
            self.show(int(after[0]))

    @property
    def _verdicts(self) -> Verdicts:
        return self._session.review.spikes

    def _whole_group(self) -> Group | None:
        if self.similar is not None:
            self.said.emit("A verdict is for a whole cluster. Press F to see it again.")
            return None
        return self.group

    def _place(self) -> int:
        return next(iter(np.flatnonzero(self.selected == self.discharge).tolist()), 0)

    def _edit(self, name: str, verdicts: Verdicts) -> bool:
        open_review = self._session.open_review
        if done := open_review.edit(name, None, replace(open_review.review, spikes=verdicts)):
            self.said.emit(f"{name}.")
        return done

    def _latest_catalogue(self) -> Catalogue | str:
        """Grouping takes long, so a growing recording's is renewed now and then, and shown until it is."""
        latest, settings = self._session.analysis, self._session.settings
        basis = (
            latest.plan.channels,
            settings.of(MASK_ARTEFACTS),
            settings.of(CLUSTERS),
            Method.of(settings),
        )
        only_grown = latest.recording.has_grown and basis == self._basis
        shown = self.selection.catalogue if isinstance(self.selection, Selection) and only_grown else None
        self._basis = basis
        if shown and self._held:
            return shown
        if not (shown and (self._rest.isActive() or not latest.is_done("spikes"))):
            if shown and latest.revision("spikes") != self._source.revision("spikes"):
                self._rest.start()
            self._source = latest
        source = self._source
        if not source.is_done("spikes"):
            return SEARCHING
        catalogue = self._catalogue.get(
            (source.revision("spikes"), basis, repr(source.recording.shapes)),
            lambda _: [Catalogue.of(source.inputs, source.store("spikes"), settings)],
        )
        return shown if shown and catalogue == WAITING else catalogue

    def _select(self) -> None:
        session, settings, catalogue = self._session, self._session.settings, self._latest_catalogue()
        left_out = not_interictal(session.review, session.events)
        state = (catalogue, self._verdicts, settings.of(P), settings.of(LIKELY), left_out)
        if state == self._selected_for:
            return
        before, group = self.selection, self.group
        self._selected_for = state
        self.selection = (
            catalogue
            if isinstance(catalogue, str)
            else Selection(catalogue, self._verdicts, settings, left_out)
        )
        if isinstance(self.selection, str) or isinstance(before, str) or before.catalogue is not catalogue:
            self.discharge, self.similar, self._merging, group = None, None, None, None
        elif self.similar is not None:
            self.similar = self.similar[np.isin(self.similar, self.selection.shown)]
        if self.group is None:
            same = [other for other in self.groups if group and other.number == group.number]
            self.discharge, self.similar = (
                next((int(other.indices[0]) for other in (*same, *self.groups)), None),
                None,
            )
        self.changed.emit()
        self.moved.emit()


def _holds(rising: NDArray[np.int64], index: int | None) -> bool:
    return index is not None and bool(rising[min(int(rising.searchsorted(index)), len(rising) - 1)] == index)
