"""A 256-cubed MRI with its labels, on the large map: a step through the slices, and the memory that it adds."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent

from reviewer.anatomy import Implant
from reviewer.recording.model import Positions
from tests import edf_files, heads
from tests.benchmarks import measure, window

folder = measure.scratch_folder()
names = list(heads.CONTACTS_MM)
path = edf_files.write_microvolts(folder / "clip.edf", edf_files.noise(len(names), 60, 256), 256, names=names)
# Another process writes the images, so that this one's memory has never held them.
writing = "import sys, pathlib, tests.heads as h; h.write_head(pathlib.Path(sys.argv[1]), 'LIA', 256, 1.0)"
subprocess.run([sys.executable, "-c", writing, folder], check=True)
main = window.open_analysed(path)
study_view = main.study_view
study_view.viewport.show_measure("power")
study_view.enlarge_map()
window.wait_until(lambda: main.is_settled)
view = study_view.map_panel.view
view.repaint()


def resident_mb():
    if sys.platform != "linux":
        return float("nan")
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) * 1024 / 1e6


def show_mri():
    positions = Positions(
        "scanner", {name: tuple(point.tolist()) for name, point in heads.CONTACTS_MM.items()}
    )
    files = {"mri_file": str(folder / "T1.nii.gz"), "labels_file": str(folder / "labels.nii.gz")}
    study_view.session.edit_implant("Setting up", Implant(positions=positions, **files))
    study_view.viewport.show_map_view("MRI")
    study_view.viewport.select_channel("LH1")
    window.wait_until(lambda: main.is_settled and view.drawing)
    view.repaint()


def step(place, angle):
    buttons, keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    event = QWheelEvent(
        place, place, QPoint(), QPoint(0, angle), buttons, keys, Qt.ScrollPhase.NoScrollPhase, False
    )
    window.application.sendEvent(view, event)
    view.repaint()


before_mb = resident_mb()
if sys.platform == "linux":
    Path("/proc/self/clear_refs").write_text("5")  # The peak starts again from here.
print(f"  first slices after {measure.seconds(show_mri):.2f} s, on {view.width()} x {view.height()} pixels")
medians = []
for pane in view.drawing.panes:
    view.drawing.recentre()
    place, started_s = QPointF(pane.area.center()), time.thread_time()
    timings = [1000 * measure.seconds(lambda place=place: step(place, 120)) for _ in range(40)]
    median, high = np.percentile(timings, [50, 95])
    medians.append(median)
    own_ms = 1000 * (time.thread_time() - started_s) / len(timings)
    print(
        f"  {pane.plane.name}: a step takes {median:.1f} ms (target 30), 95% under {high:.1f}, processor {own_ms:.1f}"
    )
print(
    f"  memory added: {resident_mb() - before_mb:.0f} MB, at the peak {measure.peak_mb() - before_mb:.0f} (target 150)"
)
study_view.session.hide_identity(True)
window.wait_until(lambda: main.is_settled and view.drawing)
print(
    f"  with the name hidden: {resident_mb() - before_mb:.0f} MB, at the peak {measure.peak_mb() - before_mb:.0f}"
)
size = view.size()
main.close()

try:
    import matplotlib
except ImportError:
    print("  nibabel's viewer needs matplotlib, which is not installed")
else:
    import nibabel

    matplotlib.use("agg")
    viewer = nibabel.load(folder / "T1.nii.gz").orthoview()
    viewer.figs[0].set_size_inches(size.width() / 100, size.height() / 100)
    places = iter(range(-40, 40))

    def peer_step():
        viewer.set_position(-26, next(places), -15)
        viewer.figs[0].canvas.draw()

    measure.compare(medians[0], "nibabel's viewer", measure.median_ms(peer_step, 20), 1)
