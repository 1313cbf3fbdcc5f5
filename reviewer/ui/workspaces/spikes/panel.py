"""The list of spike clusters, their pictures, and the keys that review them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QInputDialog, QLineEdit, QPushButton, QTabWidget, QWidget

from reviewer import wording
from reviewer.analyses.spikes import CLUSTERS, LIKELY, Group, P
from reviewer.analyses.spikes.by_sleep import bouts_of, rates_in_words
from reviewer.analyses.spikes.maps import PDC, POTENTIAL, UNREVIEWED
from reviewer.analyses.spikes.verdicts import LONGEST_NAME, history_of
from reviewer.answers import Unavailable
from reviewer.engine.entries import Threshold
from reviewer.review import Verdict
from reviewer.ui.events.event_rows import signed
from reviewer.ui.events.threshold_slider import NumberField, ThresholdSlider
from reviewer.ui.maps.panel import MapPanel
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.session import Session
from reviewer.ui.models.trace_order import TraceOrder
from reviewer.ui.tables import Rows
from reviewer.ui.widgets import (
    NO_MARGINS,
    TAB_FOCUS,
    FittedLabel,
    hbox,
    push_button,
    tooltip,
    vbox,
    widget_with,
)
from reviewer.ui.workspaces.spikes.gallery import Gallery
from reviewer.ui.workspaces.spikes.model import Spikes
from reviewer.ui.workspaces.spikes.shapes import ShapePlots
from reviewer.ui.workspaces.spikes.strip import Strip

_VERDICT_WORDS = {
    "accepted": "✓ Spikes",
    "rejected": "✗ Not spikes",
    "mixed": "? Mixed",
    "disputed": "≠ Disputed",
    None: "? To review",
}
_MAP_TITLES = {POTENTIAL.key: "Field", PDC.key: "PDC outflow"}


class SpikePanel(QWidget):
    """The panel of the Spikes workspace."""

    finished_typing = Signal()

    def __init__(self, session: Session, model: Spikes, panel: MapPanel, trace_order: TraceOrder) -> None:
        super().__init__()
        self._session, self._model = session, model
        self.summary = FittedLabel(lines=5, shrinks=True)
        self.keys: dict[str, QPushButton] = {}
        """The buttons by their keys, which in this workspace go before the menus' keys."""
        self.table = Rows(session)
        self.shapes = ShapePlots(session, model)
        self.strip = Strip(session, model, panel)
        self.table.setFocusPolicy(TAB_FOCUS)
        self.table.setAccessibleName("Clusters")
        self.sliders = {one.key: ThresholdSlider(Threshold(one)) for one in (LIKELY, P)}
        self.fields = {**self.sliders, CLUSTERS.key: NumberField(CLUSTERS)}
        self._counted: object = None
        self.gallery, self.maps = Gallery(session, model, trace_order), ClusterMaps(session, model, panel)
        self.tabs, self.reason = QTabWidget(documentMode=True), FittedLabel(lines=2)
        self.tabs.setFocusPolicy(TAB_FOCUS)
        self.tabs.tabBar().setAccessibleName("Ways to see the cluster")
        self.tabs.addTab(self.gallery, "Examples")
        self.tabs.addTab(self.shapes, "Phase space and MTR")
        self.tabs.addTab(self.strip, "Series of maps")
        for field in self.fields.values():
            field.changed.connect(lambda key, value: session.study.change_settings({key: value}))
            field.box.lineEdit().returnPressed.connect(self.finished_typing)
        side = widget_with(
            vbox(*self.fields.values(), self.summary, (self.table, 1), margins=NO_MARGINS, spacing=2)
        )
        side.setFixedWidth(330)
        top, buttons = hbox(side, (self.tabs, 3), (self.maps, 1)), hbox()
        self.setLayout(vbox((top, 1), self.reason, buttons, margins=(6, 2, 6, 2)))

        commands: list[tuple[str, str, str, Callable[[], None]]] = [
            ("✓ Accept", "A", "These are spikes", lambda: model.set_verdict(Verdict.ACCEPTED)),
            ("✗ Reject", "R", "These are not spikes", lambda: model.set_verdict(Verdict.REJECTED)),
            ("No verdict", "Del", "Take the cluster's verdict back", lambda: model.set_verdict(None)),
            ("Merge", "M", "Press on one cluster and then on another", model.merge),
            ("Name", "T", "Give this cluster a name of your own", self._ask_for_name),
            ("Keep one", "Y", "Accept this one discharge", model.accept_one),
            ("Drop one", "D", "Leave this one discharge out", model.drop),
            (
                "Find similar",
                "F",
                "The 50 discharges most like this one, or its cluster again",
                model.toggle_similar,
            ),
            ("↑", "Up", "Previous cluster", lambda: model.step_group(-1)),
            ("↓", "Down", "Next cluster", lambda: model.step_group(1)),
            ("←", "Left", "Previous spike, on the traces too", lambda: model.step(-1)),
            ("→", "Right", "Next spike, on the traces too", lambda: model.step(1)),
        ]
        for words, key, tip, effect in commands:
            text = f"{words} ({key})" if len(key) == 1 else words
            button = self.keys[key] = push_button(text, effect, f"{tip} ({key}).", TAB_FOCUS)
            button.setAccessibleName(tip)
            button.setMinimumWidth(36)
            buttons.addWidget(button, len(words) > 1)

        self.table.cellPressed.connect(lambda row, _: model.show_group(row))
        self.table.cellActivated.connect(lambda row, _: model.show_group(row))
        self.table.cellDoubleClicked.connect(self._ask_for_name)
        model.moved.connect(self._refresh)
        session.identity_changed.connect(self._refresh)
        session.events_changed.connect(self._show_tally)
        self.tabs.currentChanged.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _ask_for_name(self) -> None:
        if not (group := self._model.group):
            return
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Name the cluster")
        dialog.setTextValue(group.name)
        dialog.setLabelText(f"A name for cluster {group.number}, as the report is to print it:")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for field in dialog.findChildren(QLineEdit):
            field.setMaxLength(LONGEST_NAME)
        dialog.textValueSelected.connect(self._model.name)
        dialog.open()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        model, groups = self._model, self._model.groups
        for key, field in self.fields.items():
            field.show_value(float(self._session.settings[key]))
        self._show_candidates()
        rows = [
            (g.number, len(g.indices), _VERDICT_WORDS[g.verdict], self._session.shown(_where(g)))
            for g in groups
        ]
        self.table.show_rows(("No.", "Count", "Verdict", "Where"), rows)
        for row, one in enumerate(groups):
            if item := self.table.item(row, 2):
                item.setToolTip(tooltip("\n".join(self._history(one))))
        if group := model.group:
            self.table.selectRow(groups.index(group))
        self._show_tally()
        said = "; ".join(self._history(group)[-3:]) if group else ""
        self.reason.setText("\n".join(filter(None, [said, self._about_this_one()])))
        for part in (self.gallery, self.maps, self.shapes, self.strip):
            part.refresh()

    def _show_candidates(self) -> None:
        """Give each slider the marked discharges, and those that it alone holds back."""
        selection, settings = self._model.selection, self._session.settings
        if selection and selection is not self._counted:
            self._counted, catalogue = selection, selection.catalogue
            scores, strengths = catalogue.epileptiform, catalogue.strength
            is_faint = (strengths < settings.of(P)) & (scores >= settings.of(LIKELY))
            folded = np.setdiff1d(selection.found, selection.marked, assume_unique=True)
            self.sliders[LIKELY.key].slider.show_candidates(scores[folded], scores[selection.marked])
            self.sliders[P.key].slider.show_candidates(strengths[is_faint], strengths[selection.marked])

    def _history(self, group: Group) -> list[str]:
        """Say who gave the cluster's discharges which verdict, and when."""
        selection, said = self._model.selection, self._session.review.spikes
        opinions = history_of(said, selection.catalogue, group.indices) if selection else []
        words = {**_VERDICT_WORDS, None: "Taken back"}
        return [signed(one, "One dropped" if one.drops else words[one.verdict]) for one in opinions]

    def _show_tally(self) -> None:
        if self.isVisible():
            self.summary.setText(self._tally())

    def _tally(self) -> str:
        model = self._model
        if not (selection := model.selection):
            return model.answer.words
        left = sum(g.verdict in (None, "mixed", "disputed") for g in model.groups)
        folded = len(selection.found) - len(selection.marked)
        words = [
            f"{wording.count(len(selection.marked), 'discharge')} outside seizures.",
            f"{folded:,} unlikely ones are folded away." if folded else "",
            f"{wording.count(left, 'cluster')} to review.",
            rates_in_words(selection, bouts_of(self._session.state)),
            selection.within_normal,
            self._session.state.in_clock_time(
                selection.catalogue.unsearched_note(model.inputs.recording) or ""
            ),
            "" if model.similar is None else "Showing the most similar ones.",
        ]
        return " ".join(filter(None, words))

    def _about_this_one(self) -> str:
        index, selection = self._model.discharge, self._model.selection
        if index is None or selection is None:
            return ""
        catalogue = selection.catalogue
        channels, times_s, _, strengths = catalogue.members(index)
        followers = [
            f"{catalogue.channel_names[channel]} {1000 * (time_s - times_s[0]):+.0f} ms"
            for channel, time_s, strength in zip(channels[1:], times_s[1:], strengths[1:], strict=True)
            if strength >= self._session.settings.of(P)
        ]
        then = f", then {wording.listing(followers, most=4)}" if followers else " alone"
        where = f"largest at {catalogue.channel_names[catalogue.peak_channel[index]]}"
        if catalogue.generalised[index]:
            where = "generalised"
        elif catalogue.intracranial[index]:
            where = catalogue.channel_names[channels[0]] + then
        return f"This one: {where}. Spike likeness {catalogue.epileptiform[index]:.2f}. {catalogue.explain(index)}"


def _where(group: Group) -> str:
    where = "Generalised" if group.generalised else " ".join(group.contacts[:4])
    where = f"Like {group.look_alike}" if group.look_alike else where
    return f"{group.name}: {where}" if group.name else where


class ClusterMaps(QWidget):
    """The maps of the selected cluster's field and PDC outflow."""

    def __init__(self, session: Session, model: Spikes, panel: MapPanel) -> None:
        super().__init__()
        self._model, self._panel = model, panel
        self.views = {key: MapView() for key in _MAP_TITLES}
        self.titles = {key: FittedLabel() for key in _MAP_TITLES}
        parts = [part for key, view in self.views.items() for part in (self.titles[key], view)]
        self.setLayout(vbox(*parts, margins=NO_MARGINS, spacing=2))
        for view in self.views.values():
            view.setMinimumSize(150, 100)
            view.channel_clicked.connect(session.viewport.select_channel)
            view.turned.connect(panel.set_camera)
        for changed in (panel.drawing_changed, session.answered, session.viewport.channel_selected):
            changed.connect(self.refresh)

    def refresh(self) -> None:
        for key, view in self.views.items() if self.isVisible() else ():
            scene = self._panel.source.scene(key, second_scope=True)
            title = f"{_MAP_TITLES[key]}, unreviewed" if UNREVIEWED in scene.warnings else _MAP_TITLES[key]
            highest = () if self._model.group and self._model.group.generalised else scene.highest(1)
            self.titles[key].setText(f"{title}: {highest[0]}" if highest else title)
            view.show_map(
                self._panel.fresh_drawing() if scene.values else Unavailable(scene.when),
                replace(scene, label="negative µV" if key == POTENTIAL.key else "", warnings=()),
            )
