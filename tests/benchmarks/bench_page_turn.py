"""From the command to the painted page: 128 simulated channels at 1 kHz, 10 s, 1 to 70 Hz, read from the file.

A turn finds its page made ahead. A jump to an event does not.
"""

from itertools import cycle

import mne

from reviewer.review import Mark
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from tests.benchmarks import measure, window

ONSETS_S = (42.0, 215.0, 118.0, 301.0, 77.0, 163.0)

path = measure.scratch_folder() / "a.edf"
write_edf(Scenario(hours=0.1, channels=127, rate_hz=1000), path)

ours = window.open_analysed(path)
study_view = ours.study_view
study_view.reviewing.show_first()  # The first seizure that is selected opens the map, and sets work going.
window.wait_until(lambda: ours.is_settled)
for dock in study_view.docks.values():  # The peer gives its traces the whole window too.
    dock.hide()
for field, value in {"page_s": 10, "rows": 128, "uv_per_mm": 150}.items():
    study_view.viewport.set_display(field, value)
study_view.viewport.scroll_to(0)


def turn_ours():
    ours.menus.items["Next page"].trigger()
    window.wait_until(lambda: study_view.canvas.is_settled)


ours_ms = measure.median_ms(turn_ours, 30)
assert (study_view.canvas.picture.request.content.start_s, len(study_view.canvas.rows)) == (310, 128)

marks = [Mark.by_hand(Span(onset_s, 5.0)) for onset_s in ONSETS_S]
study_view.session.edit("Marking", study_view.session.review.with_marks(add=marks))
events = cycle(marks)


def jump_ours():
    event = next(events)
    study_view.reviewing.show(event)
    window.wait_until(lambda: study_view.canvas.is_settled)
    assert study_view.canvas.picture.request.content.start_s == event.onset_s - 2


for _ in marks:  # What a new mark sets going is not part of a jump.
    jump_ours()
    window.wait_until(lambda: ours.is_settled)
our_jump_ms = measure.median_ms(jump_ours, 30)
measure.report_peak_memory()
ours.close()

mne.set_log_level("error")
mne.viz.set_browser_backend("qt")
theirs = mne.io.read_raw_edf(path).plot(
    duration=10, n_channels=128, highpass=1, lowpass=70, use_opengl=False, precompute=False,
    scalings={"eeg": 150e-6}, splash=False,
)  # fmt: skip
theirs.resize(1920, 1080)


def turn_theirs():
    theirs.hscroll("+full")
    window.application.processEvents()


theirs_ms = measure.median_ms(turn_theirs, 30)
assert theirs.mne.t_start > 300
onsets_s = cycle(ONSETS_S)


def jump_theirs():
    start_s = next(onsets_s) - 2
    theirs.mne.plt.setXRange(start_s, start_s + 10, padding=0)  # As a click on its overview bar does.
    window.application.processEvents()
    assert abs(theirs.mne.t_start - start_s) < 0.01


their_jump_ms = measure.median_ms(jump_theirs, 30)
print("  a page turn:")
measure.compare(ours_ms, "mne-qt-browser", theirs_ms, 10)
print("  a jump to an event:")
measure.compare(our_jump_ms, "mne-qt-browser", their_jump_ms, 10)
