"""Everything that the user can do, as one table. It gives the menus, the keys and the search of commands."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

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
from reviewer.ui.events.reader_button import CHANGE_READER, READ_BLIND, SETTLE
from reviewer.ui.models.reviewing import Task
from reviewer.ui.start.page import DEMOS, LIST_FOLDER, OPEN, OPEN_FOLDER
from reviewer.ui.study_view import StudyView
from reviewer.ui.traces import display_bar
from reviewer.ui.traces.gestures import Tool
from reviewer.ui.traces.printing import print_page


@dataclass(frozen=True)
class Action:
    """One thing that the user can do, with its menu text and its keys."""

    text: str
    keys: tuple[str, ...]
    run: Callable[[StudyView], object] | None = None
    """The action's effect. If it returns a string, that is shown. With None, the main window does it, with no study."""
    also: str = ""
    """Other words by which somebody may search for it."""

    @property
    def hands_on(self) -> bool:
        """Whether it shows the report or writes verdicts out, and so must not work on one reader's part of them."""
        return "report" in self.text.lower() or self.text.startswith("Export")

    @property
    def needs_traces(self) -> bool:
        """Whether it must leave the Report workspace, so that its effect is seen."""
        return not (self.hands_on or self.text in ("Undo", "Redo", CHANGE_READER))


@dataclass(frozen=True)
class Menu:
    """A menu, with its actions and submenus in groups."""

    title: str
    groups: Sequence[Sequence["Action | Menu"]]

    def actions(self) -> Iterator[Action]:
        for entry in chain(*self.groups):
            yield from entry.actions() if isinstance(entry, Menu) else [entry]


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


CLOSE, HIDE_NAME, THEME = "Close the study", "Hide the patient’s name", "Light or dark theme"
SEARCH, WARNINGS, RECENT = "Search the commands", "Show the warnings", "Open &recent"
ADD_PAGE, ADD_MAP = "Add this page to the report", "Add this map to the report"
ADD_TIMELINES = "Add these timelines to the report"

SLEEP_MENU = Menu("Score sleep", [[_score_sleep(stage, *facts) for stage, facts in _STAGES.items()]])

_EXPORT = Menu("Export", [
    [_export("szcore", "Ctrl+E"), _export("csv", "Ctrl+Shift+E"), *map(_export, ("bids", "edf", "mne"))],
    [Action("Export accepted events only…", (), partial(export_actions.export_events, accepted_only=True))],
    [
        Action("Export a clip of the signal…", (), export_actions.export_clip, "prune EDF anonymise"),
        Action("Export the map’s measure as TSV…", (), export_actions.export_features),
        Action("Export the map as NIfTI…", (), export_actions.export_map),
    ],
])  # fmt: skip

_FILE = Menu("&File", [
    [
        Action(OPEN, ("Ctrl+O",)),
        Action(OPEN_FOLDER, ("Ctrl+Shift+O",)),
        Menu(RECENT, []),
        Menu("Demos", [[Action(text, ()) for text in DEMOS]]),
        Action(LIST_FOLDER, (), also="batch worklist"),
    ],
    [
        Menu("Import", [[
            Action("Import annotations…", ("Ctrl+I",), lambda w: files.import_annotations(w, w.session), "hypnogram"),
            Action(
                "Import the seizures that the recording marks", (),
                lambda w: files.import_seizure_notes(w.session, w.annotations.from_file.annotations),
            ),
            Action("Alphabet of the notes…", (), also="encoding language"),
        ]]),
        _EXPORT,
        Action("Print the page…", ("Ctrl+Shift+P",), lambda w: print_page(w.session, w.canvas, w.display_bar)),
        Action("The recording’s header", ("I",), lambda w: HeaderDialog(w, w.session).show(), "information"),
    ],
    [Action(CLOSE, ("Ctrl+W",), also="start page home list"), Action("Quit", ("Ctrl+Q",))],
])  # fmt: skip

_EDIT = Menu("&Edit", [
    [
        Action("Undo", ("Ctrl+Z",), lambda w: w.reviewing.undo()),
        Action("Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), lambda w: w.reviewing.redo()),
    ],
    [
        Action(
            "Type and comment…", ("E",),
            lambda w: MarkEditor(w, w.session, w.annotating, w.annotating.selected_event).open(), "classify edit",
        ),
        Action("Move the onset to the cursor", (",",), lambda w: w.annotating.move_edge_to_cursor(onset=True)),
        Action("Move the end to the cursor", (".",), lambda w: w.annotating.move_edge_to_cursor(onset=False)),
        Action("Split at the cursor", ("X",), lambda w: w.annotating.split()),
        Action("Merge the selected events, or this and the next", ("J",), lambda w: w.annotating.merge()),
    ],
    [
        Action("Search the list", ("Ctrl+F",), lambda w: w.search()),
        Action("Select all listed events", ("Ctrl+A",), lambda w: w.reviewing.choose(w.reviewing.listed)),
        Action(
            "Sort by confidence or by time", ("S",),
            lambda w: w.reviewing.sort(by_confidence=not w.reviewing.by_confidence),
        ),
        Action("Stop marking, measuring or paging", ("Esc",), lambda w: w.escape()),
    ],
])  # fmt: skip

_GO = Menu("Go to", [
    [
        Action("Next page", ("Right", "PgDown"), lambda w: w.viewport.turn_pages(1)),
        Action("Previous page", ("Left", "PgUp"), lambda w: w.viewport.turn_pages(-1)),
        Action("First unread page", ("Shift+U",), lambda w: w.pager.go_to_unread()),
        Action("Go to a time…", ("Ctrl+G",), lambda w: prompts.go_to_time(w, w.session), "jump clock"),
        Action("Start of the recording", ("Home",), lambda w: w.viewport.go_to(0)),
        Action("End of the recording", ("End",), lambda w: w.viewport.go_to(w.viewport.duration_s)),
    ],
    [
        Action("One second on", ("Shift+Right",), lambda w: w.viewport.scroll_by(w.viewport.step_s)),
        Action("One second back", ("Shift+Left",), lambda w: w.viewport.scroll_by(-w.viewport.step_s)),
        Action("Cursor right", ("Ctrl+Right",), lambda w: w.viewport.step_cursor(1)),
        Action("Cursor left", ("Ctrl+Left",), lambda w: w.viewport.step_cursor(-1)),
        Action("Channels above", ("Ctrl+Up",), lambda w: w.canvas.scroll_rows(-len(w.canvas.rows))),
        Action("Channels below", ("Ctrl+Down",), lambda w: w.canvas.scroll_rows(len(w.canvas.rows))),
    ],
])  # fmt: skip

_PLAYING = Menu("Page and play", [
    [
        Action("Turn pages automatically, or stop", ("Shift+Space",), lambda w: w.pager.toggle()),
        Action("Page faster", (">",), lambda w: _paging_speed(w, 1)),
        Action("Page slower", ("<",), lambda w: _paging_speed(w, -1)),
    ],
    [
        Action("Play or stop", ("Space",), lambda w: w.player.toggle()),
        Action("Play slower", ("Ctrl+[",), lambda w: video_actions.change_speed(w, -1)),
        Action("Play faster", ("Ctrl+]",), lambda w: video_actions.change_speed(w, 1)),
    ],
])  # fmt: skip

_DISPLAY = Menu("Size and filters", [
    [
        Action("Larger traces", ("Up",), lambda w: w.viewport.step_display("uv_per_mm", -1), "sensitivity gain"),
        Action("Smaller traces", ("Down",), lambda w: w.viewport.step_display("uv_per_mm", 1), "sensitivity gain"),
        Action("Less time on a page", ("+", "="), lambda w: w.viewport.step_display("page_s", -1), "timebase zoom"),
        Action("More time on a page", ("-",), lambda w: w.viewport.step_display("page_s", 1), "timebase zoom"),
        Action("Negative or positive up", ("F",), lambda w: _cycle(w, "positive_up"), "polarity invert"),
    ],
    [
        Action("Next LF filter", ("F2",), lambda w: _cycle(w, "low_hz"), "high-pass time constant"),
        Action("Next HF filter", ("F3",), lambda w: _cycle(w, "high_hz"), "low-pass"),
        Action("Next notch", ("F4",), lambda w: _cycle(w, "notch_hz"), "mains hum"),
    ],
    [Action("Show or hide the spikes’ marks", ("Shift+K",), lambda w: _cycle(w, "spikes"))],
])  # fmt: skip

_VIDEO = Menu("Video", [
    [
        Action(display_bar.VIDEO, ("Shift+V",), lambda w: w.panels.toggle("Video")),
        Action("Move the video to a second screen, or back", (), lambda w: w.panels.part_video(), "monitor"),
        Action("Zoom the video in", (), lambda w: w.video_panel.view.zoom_by(1.5)),
        Action("Zoom the video out", (), lambda w: w.video_panel.view.zoom_by(1 / 1.5)),
    ],
    [
        Action("Next frame", ("Alt+Right",), lambda w: w.video_panel.picture.step(1)),
        Action("Previous frame", ("Alt+Left",), lambda w: w.video_panel.picture.step(-1)),
        Action("Sound on or off", (), video_actions.switch_sound),
    ],
    [
        Action("Add videos…", (), video_actions.add),
        Action("Look for videos again", (), lambda w: w.video_panel.files.look()),
        Action("Align the video: begin, or mark the same moment", (), video_actions.align, "synchronise"),
        Action("Remove the video from the review", (), video_actions.remove),
    ],
])  # fmt: skip

_VIEW = Menu("&View", [
    [
        Action("Read", ("Ctrl+1",), lambda w: w.show_workspace("read")),
        Action("Localise, or back", ("O", "Ctrl+2"), lambda w: w.toggle_workspace("localise"), "find onset focus"),
        Action("Spikes, or back", ("K", "Ctrl+3"), lambda w: w.toggle_workspace("spikes"), "interictal discharges"),
    ],
    [_GO, _PLAYING, _DISPLAY],
    [
        Action(display_bar.TRACES_ALONE, ("F11",), lambda w: w.toggle_traces_alone(), "full screen maximise"),
        Menu("Timelines", [[
            Action("Choose the timelines…", ("T",), lambda w: w.offer_timelines(), "trends spectrogram aEEG qEEG ICU"),
            Action("Zoom the timelines in", ("Ctrl++", "Ctrl+="), lambda w: w.timelines.zoom(2)),
            Action("Zoom the timelines out", ("Ctrl+-",), lambda w: w.timelines.zoom(-2)),
        ]]),
        _VIDEO,
        Action("Put the panels back", (), lambda w: w.arrange(), "reset layout"),
    ],
    [Action(THEME, ("Ctrl+D",), also="night"), Action(HIDE_NAME, ("Ctrl+Shift+H",), also="privacy anonymous")],
])  # fmt: skip

_MONTAGE = Menu("M&ontage", [
    [_standard_montage(name, *facts) for name, facts in _MONTAGES.items()],
    [
        Menu("Your own", [
            [_own_montage(*facts) for facts in enumerate(("first", "second", "third"))],
            [Action("Edit or save your own…", ("0",), lambda w: MontageEditor(w, w.session, w.trace_order).open())],
        ]),
        Menu("The selected trace", [
            [
                Action("Select the trace above", ("Alt+Up",), lambda w: w.trace_order.select_next(-1)),
                Action("Select the trace below", ("Alt+Down",), lambda w: w.trace_order.select_next(1)),
                Action("Move it up", ("Shift+Up",), lambda w: w.trace_order.move_selected(-1)),
                Action("Move it down", ("Shift+Down",), lambda w: w.trace_order.move_selected(1)),
            ],
            [
                Action(
                    "Mark the selected channel as bad or good", ("B",), lambda w: w.reviewing.toggle_bad_channel(),
                    "exclude noisy electrode contact",
                ),
                Action(
                    "Its own gain and filters…", ("Shift+G",),
                    lambda w: TraceSettings(w, w.session, w.trace_order).open(),
                ),
                Action("Correct its region…", (), lambda w: correct_place(w, w.session), "anatomy label"),
            ],
            [
                Action("Hide it", ("H",), lambda w: w.trace_order.hide_selected()),
                Action("Show it alone, or all again", ("Q",), lambda w: w.trace_order.solo()),
                Action("Hide those outside the brain", (), lambda w: w.trace_order.hide_outside()),
                Action("Show all, in their order", ("Shift+H",), lambda w: w.trace_order.show_all()),
            ],
        ]),
        Action("Channels…", ("Ctrl+L",), lambda w: ChannelTable(w, w.session, w.annotations.proposed_bad).open()),
    ],
])  # fmt: skip

_REVIEW = Menu("&Review", [
    [
        Menu("Step through", [
            [
                Action("Next event", ("N",), lambda w: w.reviewing.step(1)),
                Action("Previous event", ("P",), lambda w: w.reviewing.step(-1)),
                Action("Next annotation", ("Shift+N",), lambda w: w.reviewing.step_annotation(1), "note"),
                Action("Previous annotation", ("Shift+P",), lambda w: w.reviewing.step_annotation(-1), "note"),
            ],
            [
                Action("Review the possible events, or fold them", ("W",), lambda w: w.reviewing.review_possible()),
                Action(
                    "Review the patterns, or the seizures again", ("Shift+W",),
                    lambda w: w.reviewing.toggle_task(Task.PATTERNS), "LPD GPD LRDA GRDA",
                ),
            ],
        ]),
        Action("Accept: a seizure", ("A",), lambda w: w.reviewing.give(Verdict.ACCEPTED), "confirm"),
        Action("Reject: not a seizure", ("R",), lambda w: w.reviewing.give(Verdict.REJECTED), "false artefact"),
        Action("Unsure", ("U",), lambda w: w.reviewing.give(Verdict.UNSURE)),
        Action("Remove the verdict", ("Del", "Backspace"), lambda w: w.reviewing.clear(), "delete mark"),
    ],
    [
        Action(display_bar.MEASURE, ("Shift+R",), lambda w: w.toggle_tool(Tool.MEASURE), "ruler amplitude frequency"),
        Action(display_bar.MARK, ("Shift+M",), lambda w: w.toggle_tool(Tool.MARK)),
        Action("Mark a missed seizure: begin or end at the cursor", ("M",), lambda w: w.reviewing.mark_at_cursor()),
        Action(
            "Add a note, or any other mark…", ("C",),
            lambda w: MarkEditor(w, w.session, w.annotating, w.annotating.new_note()).open(), "annotate comment",
        ),
        SLEEP_MENU,
    ],
    [
        Menu("Readers", [[
            Action(CHANGE_READER, ("Ctrl+U",), lambda w: w.reader.ask(), "user name"),
            Action(READ_BLIND, ("Ctrl+Shift+B",), lambda w: w.session.toggle_blind()),
            Action(
                SETTLE, ("Ctrl+Shift+D",),
                lambda w: w.reviewing.toggle_task(Task.DIFFERENCES), "consensus agreement",
            ),
        ]]),
        Menu("Report", [
            [
                Action("Type the report", ("Ctrl+R", "Ctrl+4"), lambda w: w.type_the_report()),
                Action("Preview and sign the report", ("Ctrl+Shift+R",), lambda w: w.preview_the_report(), "PDF"),
            ],
            [
                Action(ADD_PAGE, ("Ctrl+Shift+F",), report_actions.add_page, "figure"),
                Action(ADD_MAP, ("Ctrl+Shift+M",), report_actions.add_map, "figure"),
                Action(ADD_TIMELINES, (), report_actions.add_timelines, "trends"),
            ],
        ]),
    ],
])  # fmt: skip

_ANALYSIS = Menu("&Analysis", [
    [
        Action("Find more", ("[",), lambda w: w.thresholds.nudge(-2), "threshold lower detector"),
        Action("Find fewer", ("]",), lambda w: w.thresholds.nudge(2), "threshold raise"),
        Action("Tune against your marks…", ("Ctrl+T",), lambda w: Tuning(w, w.session).show(), "threshold PSI"),
    ],
    [
        Action("Lyapunov and Teager energy of the selected channel…", (), _one_channel),
        Action("BPSD of all pairs around the event…", (), _all_pairs),
    ],
    [
        Action(
            "Settings…", ("Ctrl+,",), lambda w: ExpertSettings(w, w.session.study).open(),
            "options parameters PSI detector",
        ),
        Menu("Presets", [
            [
                Action("Load a preset…", (), lambda w: files.load_settings(w, w.session)),
                Action("Save as a preset…", (), lambda w: files.save_settings(w, w.session)),
            ],
            [_as_published(name, title) for name, title in PAPERS.items()],
        ]),
        Action("Restore the default settings", (), lambda w: w.session.study.change_settings(DEFAULTS)),
    ],
    [
        Action("Pause or resume the analysis", ("Ctrl+P",), lambda w: w.session.runner.toggle_pause()),
        Action("Cancel the analysis", (), lambda w: w.session.runner.cancel()),
    ],
])  # fmt: skip

_MAP = Menu("&Map", [
    [
        Action("Set up the implant…", (), lambda w: ImplantSetUp(w, w.session).open(), "MRI positions FreeSurfer CT"),
        Action("Electrodes…", (), _edit_electrodes, "grid strip shaft layout"),
    ],
    [
        Action(display_bar.MAP, ("Shift+L",), lambda w: w.toggle_map()),
        Action("Larger or smaller map", ("L",), lambda w: w.enlarge_map()),
        Action("Grid, cortex, scalp or MRI", ("G",), lambda w: w.map_panel.next_kind(), "brain"),
        Action("Next view of the cortex", ("V",), lambda w: w.map_panel.next_standard_view()),
    ],
    [
        Menu("Your own onset", [[
            Action(
                "The selected channel is this seizure’s onset, or not", ("Shift+Z",),
                lambda w: w.annotating.toggle_zone(Zone.ONSET, w.viewport.channel), "zone",
            ),
            Action(
                "The selected channel is its early spread, or not", ("Shift+S",),
                lambda w: w.annotating.toggle_zone(Zone.SPREAD, w.viewport.channel), "propagation",
            ),
            Action(
                "Its clinical onset is at the cursor, or not", ("Shift+C",),
                lambda w: w.annotating.toggle_clinical_onset(),
            ),
            Action(
                "Mark the selected channel as an onset contact, or not", ("Z",),
                lambda w: w.reviewing.toggle_onset_contact(), "zone",
            ),
        ]]),
        Action("Save the map…", ("Ctrl+M",), lambda w: w.save_map(), "picture"),
    ],
])  # fmt: skip

_HELP = Menu("&Help", [
    [Action(SEARCH, ("Ctrl+K",)), Action(WARNINGS, (), also="notices errors")],
    [Action("Manual", ("F1",)), Action("Keys", ("?",), also="shortcuts"), Action("About", (), also="version")],
])  # fmt: skip

MENUS = (_FILE, _EDIT, _VIEW, _MONTAGE, _REVIEW, _ANALYSIS, _MAP, _HELP)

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
