"""A simulated day of 100 channels at 100 Hz: each step of the c slider, from 0 to 25."""

import numpy as np

from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import measure, window

path = measure.scratch_folder() / "day.edf"
write_edf(Scenario(hours=24, channels=100, rate_hz=100), path)
main = window.open_analysed(path)
session, slider = main.study_view.session, main.study_view.thresholds.sliders["psi.c"].slider
session.study.change_settings({"events.method": "psi"})


def decide(step):
    session.state.analysis.results("psi", session.settings.changed({"psi.c": step / 10}))


def drag(step):
    slider.setValue(step)
    window.application.processEvents()


for title, action in (("thresholds and detections", decide), ("with the window repainted", drag)):
    timings = [1000 * measure.seconds(lambda step=step, action=action: action(step)) for step in range(251)]
    median, high, worst = np.percentile(timings, [50, 95, 100])
    print(
        f"  {title}: median {median:.1f} ms, 95% under {high:.1f} ms, worst {worst:.1f} ms (a frame is 16.7)"
    )
measure.report_peak_memory()
main.close()
