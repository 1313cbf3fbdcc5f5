"""The real command, watched from inside: ``python -m tests.benchmarks.probe TASK RECORDING [OPTIONS]``.

It prints what it saw as JSON. The task "start" ends when the window is settled; "analyse" also turns pages.
"""

import gc
import json
import os
import sys
import threading
import time

task, *arguments = sys.argv[1:]
seen, compiled = {}, []


def instrument(window_class):
    from numba.core import event
    from PySide6.QtCore import Qt, QTimer

    class Compilations(event.Listener):
        def on_start(self, happening):
            compiled.append(happening.data["dispatcher"].__name__)
            is_shown = "first page" in seen or any(one.has_page() for one in WATCHERS)
            if not is_shown or threading.current_thread() is threading.main_thread():
                seen.setdefault("waited for", []).append(compiled[-1])

        def on_end(self, happening):
            pass

    event.register("numba:compile", Compilations())
    opening = window_class.open

    def open_watched(window, *given):
        window.showNormal()
        window.resize(1920, 1080)
        timer = QTimer(window, interval=10, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(Watcher(window).tick)
        timer.start()
        window.watcher = timer
        opening(window, *given)

    window_class.open = open_watched


class Watcher:
    def __init__(self, window):
        self.window, self.last_s, self.turned_s, self.turning = window, None, 0.0, None
        self.stalls, self.turns = [], {}
        WATCHERS.append(self)

    def has_page(self):
        return bool(self.window.study_view and self.window.study_view.canvas.picture)

    def tick(self):
        now_s, study_view = time.time(), self.window.study_view
        if not self.has_page():
            return
        if self.last_s is None:
            study_view.canvas.repaint()
            seen["first page"] = now_s = time.time()
        elif now_s - self.last_s > 0.05:
            self.stalls.append((round(now_s - self.last_s, 3), round(now_s - seen["first page"], 1)))
        self.last_s, progress = now_s, study_view.session.runner.progress
        for moment, has_come in {
            "seizures": study_view.session.seizures.complete,
            "spikes": study_view.session.state.analysis.is_done("spikes"),
            "complete": progress.complete,
            "settled": self.window.is_settled,
        }.items():
            if has_come:
                seen.setdefault(moment, now_s)
        if task == "analyse":
            self.turn_pages(study_view, "idle" if "settled" in seen else progress.stage.name.lower())
        if "settled" in seen and (task == "start" or len(self.turns.get("idle", ())) >= 40):
            seen["events"] = len(study_view.session.seizures.events)
            self.window.close()

    def turn_pages(self, study_view, doing):
        """From the command to the painted page, twice a second."""
        if self.turning and study_view.canvas.is_settled:
            study_view.canvas.repaint()
            self.turns.setdefault(self.turning, []).append(time.time() - self.turned_s)
            self.turning = None
            self.window.watcher.setInterval(10)
        elif not self.turning and time.time() > self.turned_s + 0.5:
            self.turning, self.turned_s = doing, time.time()
            self.window.watcher.setInterval(1)
            at_end = study_view.viewport.stop_s >= study_view.viewport.duration_s
            self.window.menus.items["Start of the recording" if at_end else "Next page"].trigger()


WATCHERS = []
gc.disable()  # As the command does before these imports.

from reviewer import cli, ui  # noqa: E402
from tests.benchmarks import measure  # noqa: E402

instrument(ui.application.MainWindow)
cli.window._has_display = lambda: True
cli.main(arguments, standalone_mode=False)
(watcher,) = WATCHERS
memory = {"window_mb": measure.peak_mb(), "window_cpu_s": time.process_time(), "cpu_s": sum(os.times()[:4])}
print(json.dumps(seen | memory | {"compiled": compiled, "stalls": watcher.stalls, "turns": watcher.turns}))
