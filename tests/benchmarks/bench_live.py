"""From a seizure's onset to the window's notice, with a recorder that writes each second as it passes.

The simulated seizures are replayed in real time from shortly before their onsets. With a recording and onsets as
arguments after the scratch folder, those are replayed instead.
"""

import sys
import time
from pathlib import Path

from PySide6.QtCore import QTimer

from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import measure, window
from tests.replay import Recorder

LEAD_S, PATIENCE_S = 5, 75


def delay_s(finished, onset_s):
    recorder = Recorder(finished, measure.scratch_folder() / f"live-{onset_s}.edf", onset_s - LEAD_S)
    main, news = window.open_analysed(recorder.path), []
    began_s = time.monotonic() - recorder.records * recorder.header.record_s
    main.study_view.live.detected.connect(
        lambda found: found.end_s > onset_s and news.append(time.monotonic())
    )
    timer = QTimer(interval=50)
    timer.timeout.connect(lambda: recorder.record_to(time.monotonic() - began_s))
    timer.start()
    window.wait_until(lambda: news or time.monotonic() > began_s + onset_s + PATIENCE_S)
    timer.stop()
    seen_s = main.study_view.session.state.analysis.recording.duration_s - onset_s
    main.close()
    recorder.path.unlink()
    return f"{news[0] - began_s - onset_s:.1f} s, on {seen_s:.0f} s of the seizure" if news else "no notice"


if sys.argv[2:]:
    path, onsets_s = Path(sys.argv[2]), list(map(float, sys.argv[3:]))
else:
    path = measure.scratch_folder() / "finished.edf"
    onsets_s = [seizure.onset_s for seizure in write_edf(Scenario(channels=100, rate_hz=400), path).seizures]
for onset_s in onsets_s:
    print(f"  onset at {onset_s:.0f} s: {delay_s(path, onset_s)}", flush=True)
