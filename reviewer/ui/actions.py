"""Everything that the user can do, as one table. It gives the menus, the keys and the manual's key page."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from reviewer.analyses.table import DEFAULTS
from reviewer.anatomy import guess_shapes
from reviewer.errors import NotNowError
from reviewer.export import FORMATS
from reviewer.review import Verdict
from reviewer.review.onset_reading import Zone
from reviewer.signals import standard
from reviewer.study.presets import PAPERS, load_preset, paper_preset
from reviewer.ui import export_actions, report_actions, video_actions
from reviewer.ui.dialogs import files, prompts
from reviewer.ui.dialogs.all_pairs import AllPairsDialog
from reviewer.ui.dialogs.channel_dynamics import ChannelDynamics
from reviewer.ui.dialogs.channel_table import ChannelTable
from reviewer.ui.dialogs.electrodes import ElectrodeEditor
from reviewer.ui.dialogs.expert_settings import ExpertSettings
from reviewer.ui.dialogs.header import HeaderDialog
from reviewer.ui.dialogs.implant_set_up import ImplantSetUp
from reviewer.ui.dialogs.mark_editor import MarkEditor
from reviewer.ui.dialogs.montage_editor import MontageEditor
from reviewer.ui.dialogs.place_editor import correct_place
from reviewer.ui.dialogs.trace_settings import TraceSettings
from reviewer.ui.dialogs.tuning import Tuning
from reviewer.ui.events.reader_button import CHANGE_READER, READ_BLIND
from reviewer.ui.models.reviewing import Task
from reviewer.ui.report_panel import ADD_MAP, ADD_PAGE, PREVIEW
from reviewer.ui.study_view import StudyView
from reviewer.ui.traces.printing import print_page


@dataclass(frozen=True)
class Action:
    """One thing that the user can do to an open study, with its menu text and its keys."""

    text: str
    keys: tuple[str, ...]
    run: Callable[[StudyView], object]
    """The action's effect. If it returns a string, that is shown in the status line."""

    @property
    def hands_on(self) -> bool:
        """Whether it shows the report or writes verdicts out, and so must not work on one reader's part of them."""
        return "report" in self.text or self.text.startswith("Export")


def _export(name: str, *keys: str) -> Action:
    export = partial(export_actions.export_events, file_format=FORMATS[name])
    return Action(f"Export events as {FORMATS[name].title}…", keys, export)


def _all_pairs(study_view: StudyView) -> None:
    AllPairsDialog(study_view, study_view.session, study_view.annotating.selected_event).show()


def _one_channel(study_view: StudyView) -> None:
    if study_view.viewport.channel not in study_view.session.state.inputs.names:
        raise NotNowError("Select an analysed channel first.")
    ChannelDynamics(study_view, study_view.session).show()


def _as_published(name: str, title: str) -> Action:
    def load(study_view: StudyView) -> str:
        session = study_view.session
        session.study.change_settings(load_preset(paper_preset(name), session.settings))
        return "The method is now as its paper has it. Analysis ▸ Restore the default settings undoes that."

    return Action(f"As published by {title}", (), load)


def _edit_electrodes(study_view: StudyView) -> None:
    if not guess_shapes(study_view.session.recording.channels):
        raise NotNowError("No intracranial channel has the name of a contact, such as G12.")
    study_view.show_workspace("read")
    ElectrodeEditor(study_view, study_view.session, study_view.map_panel).show()


_MONTAGES = {
    standard.AS_RECORDED: ("As recorded", "1"),
    standard.COMMON_AVERAGE: ("Common average", "2"),
    standard.REFERENCE: ("Against the selected channel", "3"),
    standard.LONGITUDINAL: ("Longitudinal bipolar", "4"),
    standard.TRANSVERSE: ("Transverse bipolar", "5"),
    standard.ALONG_ELECTRODES: ("Bipolar along each electrode", "6"),
    standard.BY_ELECTRODE: ("By electrode, with depth shafts bipolar", "Alt+1"),
    standard.EARS: ("Against the ears", "Alt+2"),
    standard.WHITE_MATTER: ("Against white matter", "Alt+3"),
}


def _standard_montage(name: str, title: str, key: str) -> Action:
    return Action(title, (key,), lambda w: w.trace_order.choose(name))


def _own_montage(place: int, word: str) -> Action:
    def choose(study_view: StudyView) -> str:
        names = list(study_view.trace_order.own)
        if place >= len(names):
            return "There is none yet. Press 0 to make one."
        return study_view.trace_order.choose(names[place])

    return Action(f"Your {word} montage", (str(place + 7),), choose)


def _cycle(study_view: StudyView, field: str) -> None:
    choices, viewport = study_view.viewport.choices[field], study_view.viewport
    viewport.set_display(field, choices[(choices.index(getattr(viewport.display, field)) + 1) % len(choices)])


def _paging_speed(study_view: StudyView, steps: int) -> str:
    study_view.viewport.step_display("pages_per_s", steps)
    return f"Pages a second: {study_view.viewport.display.pages_per_s:g}."


_STAGES = {
    "sleep_wake": ("Awake", "F5"),
    "sleep_n1": ("N1 sleep", "F6"),
    "sleep_n2": ("N2 sleep", "F7"),
    "sleep_n3": ("N3 sleep", "F8"),
    "sleep_rem": ("REM sleep", "F9"),
    "sleep_unstaged": ("Asleep", "Shift+F5"),
    None: ("Sleep not scored", "Ctrl+F5"),
}


def _score_sleep(stage: str | None, name: str, key: str) -> Action:
    return Action(f"{name} from the cursor on", (key,), lambda w: w.annotating.score_sleep(stage))


# For each menu, its groups of actions.
MENUS: dict[str, list[list[Action]]] = {
    "&File": [
        [
            Action("Import annotations…", ("Ctrl+I",), lambda w: files.import_annotations(w, w.session)),
            Action(
                "Import the seizures that the recording marks",
                (),
                lambda w: files.import_seizure_notes(w.session, w.annotations.from_file.annotations),
            ),
        ],
        [
            _export("szcore", "Ctrl+E"),
            _export("csv", "Ctrl+Shift+E"),
            *map(_export, ("bids", "edf", "mne")),
            Action(
                "Export accepted events only…", (), partial(export_actions.export_events, accepted_only=True)
            ),
        ],
        [
            Action("Export a clip of the signal…", (), export_actions.export_clip),
            Action("Export the map’s measure as TSV…", (), export_actions.export_features),
        ],
        [
            Action("Type the report", ("Ctrl+R",), lambda w: w.report_panel.begin_typing()),
            Action(ADD_PAGE, ("Ctrl+Shift+F",), report_actions.add_page),
            Action(ADD_MAP, ("Ctrl+Shift+M",), report_actions.add_map),
            Action(PREVIEW, ("Ctrl+Shift+R",), export_actions.export_report),
        ],
        [
            Action(
                "Print the page…", ("Ctrl+Shift+P",), lambda w: print_page(w.session, w.canvas, w.display_bar)
            ),
            Action("The recording’s header", ("I",), lambda w: HeaderDialog(w, w.session).show()),
        ],
    ],
    "&Edit": [
        [
            Action("Undo", ("Ctrl+Z",), lambda w: w.reviewing.undo()),
            Action("Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), lambda w: w.reviewing.redo()),
        ],
        [
            Action(
                "Type and comment…",
                ("E",),
                lambda w: MarkEditor(w, w.session, w.annotating, w.annotating.selected_event).open(),
            ),
            Action(
                "Add a note, or any other mark…",
                ("C",),
                lambda w: MarkEditor(w, w.session, w.annotating, w.annotating.new_note()).open(),
            ),
            Action(
                "Move the onset to the cursor", (",",), lambda w: w.annotating.move_edge_to_cursor(onset=True)
            ),
            Action(
                "Move the end to the cursor", (".",), lambda w: w.annotating.move_edge_to_cursor(onset=False)
            ),
            Action("Split at the cursor", ("X",), lambda w: w.annotating.split()),
            Action("Merge the selected events, or this and the next", ("J",), lambda w: w.annotating.merge()),
        ],
        [
            Action(
                "The selected channel is this seizure’s onset, or not",
                ("Shift+Z",),
                lambda w: w.annotating.toggle_zone(Zone.ONSET, w.viewport.channel),
            ),
            Action(
                "The selected channel is its early spread, or not",
                ("Shift+S",),
                lambda w: w.annotating.toggle_zone(Zone.SPREAD, w.viewport.channel),
            ),
            Action(
                "Its clinical onset is at the cursor, or not",
                ("Shift+C",),
                lambda w: w.annotating.toggle_clinical_onset(),
            ),
        ],
        [_score_sleep(stage, *facts) for stage, facts in _STAGES.items()],
        [
            Action("Search the list", ("Ctrl+F",), lambda w: w.search()),
            Action("Select all listed events", ("Ctrl+A",), lambda w: w.reviewing.choose(w.reviewing.listed)),
        ],
    ],
    "&View": [
        [
            Action("Read", ("Ctrl+1",), lambda w: w.show_workspace("read")),
            Action("Localise, or back", ("O", "Ctrl+2"), lambda w: w.toggle_workspace("localise")),
            Action("Spikes, or back", ("K", "Ctrl+3"), lambda w: w.toggle_workspace("spikes")),
        ],
        [
            Action("Next page", ("Right", "PgDown"), lambda w: w.viewport.turn_pages(1)),
            Action("Previous page", ("Left", "PgUp"), lambda w: w.viewport.turn_pages(-1)),
            Action("One second on", ("Shift+Right",), lambda w: w.viewport.scroll_by(w.viewport.step_s)),
            Action("One second back", ("Shift+Left",), lambda w: w.viewport.scroll_by(-w.viewport.step_s)),
            Action("Cursor right", ("Ctrl+Right",), lambda w: w.viewport.step_cursor(1)),
            Action("Cursor left", ("Ctrl+Left",), lambda w: w.viewport.step_cursor(-1)),
            Action("Go to a time…", ("Ctrl+G",), lambda w: prompts.go_to_time(w, w.session)),
            Action("Start of the recording", ("Home",), lambda w: w.viewport.go_to(0)),
            Action("End of the recording", ("End",), lambda w: w.viewport.go_to(w.viewport.duration_s)),
        ],
        [
            Action("Turn pages automatically, or stop", ("Shift+Space",), lambda w: w.pager.toggle()),
            Action("Page faster", (">",), lambda w: _paging_speed(w, 1)),
            Action("Page slower", ("<",), lambda w: _paging_speed(w, -1)),
        ],
        [
            Action("Negative or positive up", ("F",), lambda w: _cycle(w, "positive_up")),
            Action("Next LF filter", ("F2",), lambda w: _cycle(w, "low_hz")),
            Action("Next HF filter", ("F3",), lambda w: _cycle(w, "high_hz")),
            Action("Next notch", ("F4",), lambda w: _cycle(w, "notch_hz")),
            Action("Larger traces", ("Up",), lambda w: w.viewport.step_display("uv_per_mm", -1)),
            Action("Smaller traces", ("Down",), lambda w: w.viewport.step_display("uv_per_mm", 1)),
            Action("Less time on a page", ("+", "="), lambda w: w.viewport.step_display("page_s", -1)),
            Action("More time on a page", ("-",), lambda w: w.viewport.step_display("page_s", 1)),
            Action("Channels above", ("Ctrl+Up",), lambda w: w.canvas.scroll_rows(-len(w.canvas.rows))),
            Action("Channels below", ("Ctrl+Down",), lambda w: w.canvas.scroll_rows(len(w.canvas.rows))),
        ],
        [
            Action("Choose the timelines…", ("T",), lambda w: w.timelines.offer_choice()),
            Action("Zoom the timelines in", ("Ctrl++", "Ctrl+="), lambda w: w.timelines.zoom(2)),
            Action("Zoom the timelines out", ("Ctrl+-",), lambda w: w.timelines.zoom(-2)),
            Action("Put the panels back", (), lambda w: w.arrange()),
        ],
    ],
    "M&ontage": [
        [_standard_montage(name, *facts) for name, facts in _MONTAGES.items()],
        [_own_montage(*facts) for facts in enumerate(("first", "second", "third"))],
        [
            Action(
                "Edit or save your own…", ("0",), lambda w: MontageEditor(w, w.session, w.trace_order).open()
            )
        ],
        [
            Action("Select the trace above", ("Alt+Up",), lambda w: w.trace_order.select_next(-1)),
            Action("Select the trace below", ("Alt+Down",), lambda w: w.trace_order.select_next(1)),
            Action("Move it up", ("Shift+Up",), lambda w: w.trace_order.move_selected(-1)),
            Action("Move it down", ("Shift+Down",), lambda w: w.trace_order.move_selected(1)),
            Action(
                "Its own gain and filters…",
                ("Shift+G",),
                lambda w: TraceSettings(w, w.session, w.trace_order).open(),
            ),
            Action("Correct its region…", (), lambda w: correct_place(w, w.session)),
            Action("Hide it", ("H",), lambda w: w.trace_order.hide_selected()),
            Action("Show it alone, or all again", ("Q",), lambda w: w.trace_order.solo()),
            Action("Hide those outside the brain", (), lambda w: w.trace_order.hide_outside()),
            Action("Show all, in their order", ("Shift+H",), lambda w: w.trace_order.show_all()),
        ],
    ],
    "&Analysis": [
        [
            Action("Find more", ("[",), lambda w: w.thresholds.nudge(-2)),
            Action("Find fewer", ("]",), lambda w: w.thresholds.nudge(2)),
            Action(
                "Mark the selected channel as bad or good", ("B",), lambda w: w.reviewing.toggle_bad_channel()
            ),
        ],
        [
            Action("Tune against your marks…", ("Ctrl+T",), lambda w: Tuning(w, w.session).show()),
            Action("Lyapunov and Teager energy of the selected channel…", (), _one_channel),
            Action("BPSD of all pairs around the event…", (), _all_pairs),
        ],
        [
            Action(
                "Channels…",
                ("Ctrl+L",),
                lambda w: ChannelTable(w, w.session, w.annotations.proposed_bad).open(),
            ),
            Action("Settings…", ("Ctrl+,",), lambda w: ExpertSettings(w, w.session.study).open()),
            Action("Restore the default settings", (), lambda w: w.session.study.change_settings(DEFAULTS)),
            Action("Load a preset…", (), lambda w: files.load_settings(w, w.session)),
            Action("Save as a preset…", (), lambda w: files.save_settings(w, w.session)),
        ],
        [_as_published(name, title) for name, title in PAPERS.items()],
        [
            Action("Pause or resume", ("Ctrl+P",), lambda w: w.session.runner.toggle_pause()),
            Action("Cancel", (), lambda w: w.session.runner.cancel()),
        ],
    ],
    "&Map": [
        [
            Action("Play or stop", ("Space",), lambda w: w.player.toggle()),
            Action(
                "Mark the selected channel as an onset contact, or not",
                ("Z",),
                lambda w: w.reviewing.toggle_onset_contact(),
            ),
        ],
        [
            Action("Grid, cortex, scalp or MRI", ("G",), lambda w: w.map_panel.next_kind()),
            Action("Next view of the cortex", ("V",), lambda w: w.map_panel.next_standard_view()),
            Action("Larger or smaller map", ("L",), lambda w: w.enlarge_map()),
        ],
        [
            Action("Set up the implant…", (), lambda w: ImplantSetUp(w, w.session).open()),
            Action("Electrodes…", (), _edit_electrodes),
        ],
        [
            Action("Save the map…", ("Ctrl+M",), lambda w: w.save_map()),
            Action("Export the map as NIfTI…", (), export_actions.export_map),
        ],
    ],
    "V&ideo": [
        [Action("Show or hide the video", ("Shift+V",), video_actions.show_or_hide)],
        [
            Action("Next frame", ("Alt+Right",), lambda w: w.video_panel.picture.step(1)),
            Action("Previous frame", ("Alt+Left",), lambda w: w.video_panel.picture.step(-1)),
            Action("Play slower", ("Ctrl+[",), lambda w: video_actions.change_speed(w, -1)),
            Action("Play faster", ("Ctrl+]",), lambda w: video_actions.change_speed(w, 1)),
            Action("Sound on or off", (), video_actions.switch_sound),
        ],
        [
            Action("Add videos…", (), video_actions.add),
            Action("Look for videos again", (), lambda w: w.video_panel.files.look()),
            Action("Align the video: begin, or mark the same moment", (), video_actions.align),
            Action("Remove the video from the review", (), video_actions.remove),
        ],
    ],
    "&Review": [
        [
            Action("Next event", ("N",), lambda w: w.reviewing.step(1)),
            Action("Previous event", ("P",), lambda w: w.reviewing.step(-1)),
            Action(
                "Review the possible events, or fold them", ("W",), lambda w: w.reviewing.review_possible()
            ),
            Action("Next annotation", ("Shift+N",), lambda w: w.reviewing.step_annotation(1)),
            Action("Previous annotation", ("Shift+P",), lambda w: w.reviewing.step_annotation(-1)),
            Action(
                "Sort by confidence or by time",
                ("S",),
                lambda w: w.reviewing.sort(by_confidence=not w.reviewing.by_confidence),
            ),
        ],
        [
            Action("Accept: a seizure", ("A",), lambda w: w.reviewing.give(Verdict.ACCEPTED)),
            Action("Reject: not a seizure", ("R",), lambda w: w.reviewing.give(Verdict.REJECTED)),
            Action("Unsure", ("U",), lambda w: w.reviewing.give(Verdict.UNSURE)),
            Action("Remove the verdict", ("Del", "Backspace"), lambda w: w.reviewing.clear()),
        ],
        [
            Action(
                "Review the patterns, or the seizures again",
                ("Shift+W",),
                lambda w: w.reviewing.toggle_task(Task.PATTERNS),
            ),
            Action(CHANGE_READER, ("Ctrl+U",), lambda w: w.reader.ask()),
            Action(READ_BLIND, ("Ctrl+Shift+B",), lambda w: w.session.toggle_blind()),
            Action(
                "Settle the readers’ differences, or stop",
                ("Ctrl+Shift+D",),
                lambda w: w.reviewing.toggle_task(Task.DIFFERENCES),
            ),
        ],
        [
            Action(
                "Mark a missed seizure: begin or end at the cursor",
                ("M",),
                lambda w: w.reviewing.mark_at_cursor(),
            ),
            Action("Stop marking, measuring or paging", ("Esc",), lambda w: w.escape()),
        ],
        [Action("Show or hide the spikes’ marks", ("Shift+K",), lambda w: _cycle(w, "spikes"))],
    ],
}

# Holding one of these down must not give a run of events their verdicts unseen.
NO_REPEAT = (
    "A",
    "R",
    "U",
    "X",
    "J",
    "Z",
    "Shift+Space",
    "Space",
    "M",
    "B",
    "Del",
    "Shift+Z",
    "Shift+S",
    "Shift+C",
)
