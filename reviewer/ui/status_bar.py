"""How far the analysis is, whether the review is saved, and what just happened."""

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtWidgets import QLabel, QMainWindow, QProgressBar, QSizePolicy, QWidget

from reviewer import wording
from reviewer.engine import Stage
from reviewer.ui.models.live import Live
from reviewer.ui.models.runner import RunState
from reviewer.ui.models.session import Session
from reviewer.ui.theme import LARGE, MEDIUM, SMALL
from reviewer.ui.widgets import FittedLabel, ToolButton, give_role, hbox, name_control, plain_label, tooltip

_REMARK_MS, _MS_A_LETTER = 3000, 50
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


class Remark(QLabel):
    """A sentence that floats above the timelines for as long as it takes to read."""

    def __init__(self, parent: QMainWindow) -> None:
        super().__init__(parent, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._view = parent
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        give_role(self, "remark")
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def say(self, words: str) -> None:
        parent = self._view
        centre = parent.centralWidget()
        foot_px = centre.geometry().bottom() if centre else parent.height()
        self.setText(words)
        self.ensurePolished()
        width = min(self.fontMetrics().horizontalAdvance(words) + LARGE + MEDIUM, 2 * parent.width() // 3)
        self.resize(width, self.heightForWidth(width))
        self.move(QPoint((parent.width() - width) // 2, foot_px - self.height() - SMALL))
        self.setVisible(bool(words))
        self.raise_()
        self._timer.start(_REMARK_MS + _MS_A_LETTER * len(words))


class StatusBar(QWidget):
    """The state of one open study, at the end of the toolbar."""

    def __init__(self, session: Session, live: Live, remark: Remark) -> None:
        super().__init__()
        self._shown, self._live, self.remark = session.shown, live, remark
        self._session, self._runner = session, (runner := session.runner)
        self.activity, self.saving = FittedLabel(role="faint"), plain_label(role="faint")
        self.activity.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(48)
        self.pause = ToolButton("", "", runner.toggle_pause, symbol="pause")
        self.liveness = plain_label(tip=_LIVENESS_HELP)
        parts = (self.activity, 1), self.bar, self.pause, self.liveness, self.saving
        self.setLayout(hbox(*parts, margins=(SMALL, 0, SMALL, 0), spacing=MEDIUM))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

        runner.changed.connect(self._show_progress)
        session.identity_changed.connect(self._show_saving)
        session.saved.connect(self._show_saving)
        runner.changed.connect(self._show_liveness)
        live.looked.connect(self._show_liveness)
        self._show_progress()
        self._show_liveness()
        self._show_saving()

    def say(self, words: str) -> None:
        self.remark.say(self._shown(words))

    def _show_progress(self) -> None:
        state, progress = self._runner.state, self._runner.progress
        is_running = state is RunState.RUNNING
        timed = is_running and progress.seconds_left
        left = f", {wording.duration(round(progress.seconds_left or 0) or 1)} left" if timed else ""
        self.activity.setText(_WORDS[state] + (_STAGE_WORDS[progress.stage] if is_running else "") + left)
        if (percent := int(100 * progress.fraction)) != self.bar.value():
            # The bar would repaint at once, and with it all that new results have outdated, before any key is heard.
            self.bar.setUpdatesEnabled(False)
            self.bar.setValue(percent)
            self.bar.setUpdatesEnabled(True)
        self.pause.show_symbol("pause" if is_running else "play")
        name_control(
            self.pause, "Pause the analysis (Ctrl+P)." if is_running else "Resume the analysis (Ctrl+P)."
        )
        self.bar.setVisible(state is not RunState.DONE)
        self.pause.setVisible(state is not RunState.DONE)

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
        self.liveness.setText(words)
        give_role(self.liveness, "well" if is_well else "attention")

    def _show_saving(self) -> None:
        file, fault = self._session.study.file, self._session.study.fault or self._session.save_error
        if fault or not file:
            words = "NOT saved"
        elif not file.is_stored:
            words = ""
        elif file.is_beside_recording:
            words = "✓ Saved"
        else:
            words = "✓ Saved in your data folder"
        self.saving.setText(words)
        give_role(self.saving, "attention" if fault or not file else "faint")
        self.saving.setToolTip(tooltip(self._shown(fault or str(file and file.path))))
