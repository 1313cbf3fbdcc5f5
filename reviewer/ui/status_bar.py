"""The bottom line: how far the analysis is, what just happened, and whether the review is saved."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from reviewer import wording
from reviewer.engine import Stage
from reviewer.ui import theme
from reviewer.ui.models.live import Live
from reviewer.ui.models.runner import RunState
from reviewer.ui.models.session import Session
from reviewer.ui.widgets import NO_FOCUS, plain_label, push_button, tooltip

_REMARK_MS = 10_000
_SILENCE_S = 30.0
_LIVENESS_HELP = "The recording is growing. End goes to the newest signal, and stays with it."
_STAGE_WORDS = {Stage.SEIZURES: "", Stage.SPIKES: " spikes", Stage.EXPENSIVE: " Lyapunov and BPSD"}
_WORDS = {
    RunState.RUNNING: "Analysing",
    RunState.PAUSED: "Analysis paused",
    RunState.STOPPED: "Analysis cancelled",
    RunState.FAILED: "Analysis failed",
    RunState.DONE: "Analysis complete",
}


class StatusBar(QStatusBar):
    """The status line of one open study."""

    def __init__(self, session: Session, live: Live) -> None:
        super().__init__(sizeGripEnabled=False)
        self._shown, self._live = session.shown, live
        self._session, self._runner = session, session.runner
        self.activity, self.remark, self.saving = plain_label(), plain_label(), plain_label()
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.remark.setIndent(16)
        self.setContentsMargins(4, 0, 6, 0)
        self.bar = QProgressBar()
        self.bar.setFixedSize(140, 16)
        runner = session.runner
        self.pause = push_button(
            "", runner.toggle_pause, "Pause the analysis, or go on from where it stopped."
        )
        self.cancel = push_button("Cancel", runner.cancel, "Stop the analysis; what is done so far is kept.")
        for widget in (self.bar, self.pause, self.cancel, self.activity):
            widget.setFocusPolicy(NO_FOCUS)
            self.addWidget(widget)
        self.addWidget(self.remark, 1)
        self.liveness = plain_label(tip=_LIVENESS_HELP)
        self.liveness.setContentsMargins(8, 0, 8, 0)
        self.addPermanentWidget(self.liveness)
        self.addPermanentWidget(self.saving)
        self.setFixedHeight(self.cancel.sizeHint().height() + 5)
        self._timer = QTimer(self, singleShot=True, interval=_REMARK_MS)

        self._timer.timeout.connect(self.remark.clear)
        self._runner.changed.connect(self._show_progress)
        session.identity_changed.connect(self._show_saving)
        session.saved.connect(self._show_saving)
        self._runner.changed.connect(self._show_liveness)
        live.looked.connect(self._show_liveness)
        self._show_progress()
        self._show_liveness()
        self._show_saving()

    def say(self, words: str) -> None:
        """Show a remark for ten seconds."""
        self.remark.setText(self._shown(words))
        self._timer.start()

    def _show_progress(self) -> None:
        state, progress = self._runner.state, self._runner.progress
        timed = state is RunState.RUNNING and progress.seconds_left
        left = f", {wording.duration(round(progress.seconds_left or 0) or 1)} left" if timed else ""
        what = _STAGE_WORDS[progress.stage] if state is RunState.RUNNING else ""
        self.activity.setText(_WORDS[state] + what + left)
        self.bar.setValue(int(100 * progress.fraction))
        self.pause.setText("Pause" if state is RunState.RUNNING else "Resume")
        self.bar.setVisible(state is not RunState.DONE)
        self.pause.setVisible(state is not RunState.DONE)
        self.cancel.setVisible(state in (RunState.RUNNING, RunState.PAUSED))

    def _show_liveness(self) -> None:
        silent_for_s, analysed = self._live.silent_for_s, self._session.state.analysis.recording
        self.liveness.setVisible(silent_for_s is not None)
        if silent_for_s is None:
            return
        if self._live.fault or self._runner.state not in (RunState.RUNNING, RunState.DONE):
            words, is_well = "New signal is NOT analysed", False
        elif silent_for_s > _SILENCE_S:
            words, is_well = f"No new signal for {wording.duration(round(silent_for_s))}", False
        elif self._runner.progress.has_seizures:
            words, is_well = f"● Live, analysed to {wording.clock(analysed.duration_s, analysed.start)}", True
        else:
            words, is_well = "● Live, catching up", True
        colours = theme.current()
        alarming = f"color: {colours.ink}; background: {colours.warning}"
        look = f"color: {colours.accepted}" if is_well else alarming
        self.liveness.setText(words)
        if look != self.liveness.styleSheet():
            self.liveness.setStyleSheet(look)

    def _show_saving(self) -> None:
        file, fault = self._session.study.file, self._session.study.fault or self._session.save_error
        if fault or not file:
            words = "Review NOT saved"
        elif not file.is_stored:
            words = "No review yet"
        elif file.is_beside_recording:
            words = "Review saved beside the recording"
        else:
            words = "Review saved in your data folder"
        self.saving.setText(words)
        self.saving.setToolTip(tooltip(self._shown(fault or str(file and file.path))))
