"""Remake the README's and the manual's pictures from the simulated demos. `python packaging/run.py screenshots`."""

import io
import os
import tempfile
from pathlib import Path

import pypdfium2
from PIL import Image
from PySide6.QtCore import QBuffer, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from reviewer.report import gather
from reviewer.review import Verdict
from reviewer.review.reader_name import remember_reader
from reviewer.simulation.demo import demo_path
from reviewer.spans import Span
from reviewer.ui.dialogs.implant_set_up import ImplantSetUp
from reviewer.ui.report import write_report
from reviewer.ui.study_view import StudyView
from reviewer.ui.traces.gestures import Ruler
from reviewer.ui.window import MainWindow

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "resources" / "manual" / "pictures"
_SIZE, _LARGE_SIZE = (1366, 768), (1600, 960)
_CLEAR_SEIZURE_S = 50


class Tour:
    """A window that is taken through the manual's walkthroughs."""

    def __init__(self) -> None:
        remember_reader("Demo reader")
        self.window = MainWindow()
        self.window.showNormal()

    def open(self, patient: str) -> StudyView:
        self.window.resize(*_SIZE)
        self.window.open(demo_path(patient=patient))
        self.do()
        assert self.window.study_view
        self.window.study_view.arrange()
        return self.window.study_view

    def do(self, *items: str) -> None:
        """Choose these menu items, waiting after each."""
        loop, window = QEventLoop(), self.window
        for item in items or [""]:
            if item:
                window.menus.items[item].trigger()
            while (
                QTimer.singleShot(200, loop.quit)
                or loop.exec()
                or not (window.is_settled and window.start_page.list.is_settled)
            ):
                pass

    def picture(self, widget: QWidget | None = None) -> Image.Image:
        self.do()
        if self.window.study_view:
            self.window.study_view.status.say("")
        buffer = QBuffer()
        (widget or self.window).grab().save(buffer, "PNG")
        return Image.open(io.BytesIO(buffer.data().data()))

    def shoot(self, name: str, widget: QWidget | None = None) -> None:
        save(PICTURES / f"{name}.png", self.picture(widget))


def routine(tour: Tour) -> None:
    view = tour.open("scalp")
    view.viewport.go_to(next(note.onset_s for note in view.annotations.listed if note.text == "Eyes closed"))
    tour.do("Measure a wave")
    row = [one.name for one in view.trace_order.shown].index("P3-O1")
    view.canvas.gestures.ruler = Ruler(Span(view.viewport.cursor_s + 4, 2), row)
    tour.shoot("routine-measure")
    view.escape()
    view.reviewing.show(view.reviewing.listed[-1])
    tour.do("Smaller traces")
    tour.shoot("routine-seizure")
    view.timeline_choice.take_set("intensive-care")
    tour.window.resize(_SIZE[0], 1000)
    tour.do()
    view.panels.fit_timelines()
    tour.shoot("timelines", view.timelines)
    view.timeline_choice.take_set("routine")
    tour.window.resize(*_SIZE)
    tour.do("Accept: a seizure", "Spikes, or back")
    tour.shoot("routine-spikes")
    view.spikes.set_verdict(Verdict.ACCEPTED)
    tour.do("Type the report")
    for key, text in {
        "background": "Posterior alpha at 10 Hz, which blocks on eye opening.",
        "sleep": "Stage N2, with symmetrical spindles.",
        "interictal": "Left anterior temporal spikes, more in sleep.",
        "impression": "A left temporal seizure, with spikes in the same region.",
    }.items():
        view.report.form.boxes[key].setPlainText(text)
    view.report.form.classification.activated.emit(
        view.report.form.classification.findText("Abnormal, with seizures")
    )
    tour.shoot("routine-report")


def long_term(tour: Tour) -> None:
    view = tour.open("grid")
    tour.shoot("thresholds", view.thresholds)
    view.timeline_choice.take_set("long-term")
    view.reviewing.show_first()
    tour.do("Next page")
    tour.shoot("long-term-timelines")
    view.timeline_choice.take_set("implant")
    view.session.study.give(
        Verdict.ACCEPTED, [one for one in view.reviewing.listed if one.duration_s > _CLEAR_SEIZURE_S]
    )
    view.panels.toggle("Map")
    view.thresholds.change("combined.sensitivity", 60)
    view.thresholds.change("psi.c", 3)
    tour.shoot("long-term-thresholds")
    view.reviewing.show_first()
    tour.do("Localise, or back")
    view.localise_panel.tabs.setCurrentWidget(view.localise_panel.ranking)
    tour.shoot("long-term-leaders")


def implant(tour: Tour, scratch: Path) -> None:
    view = tour.open("depth")
    tour.do("Set up the implant…")
    dialog = view.findChild(ImplantSetUp)
    assert dialog
    tour.shoot("implant-set-up", dialog)
    dialog.reject()
    view.reviewing.show_first()
    tour.shoot("implant-read")
    tour.do("Accept: a seizure")
    view.reviewing.show_first()
    tour.window.resize(*_LARGE_SIZE)
    tour.do()
    tour.do("Localise, or back")
    view.viewport.show_map_view("MRI")
    tour.shoot("implant-mri")
    tour.picture().convert("RGB").save(ROOT / "screenshots" / "localise.png", optimize=True)
    view.viewport.show_map_view("Cortex")
    tour.shoot("implant-cortex", view.localise_panel)
    view.localise_panel.tabs.setCurrentWidget(view.localise_panel.time_frequency)
    tour.shoot("implant-time-frequency")
    write_report(scratch / "report.pdf", gather(view.session.state, appendix=False))
    with pypdfium2.PdfDocument(scratch / "report.pdf") as pages:
        save(
            PICTURES / "implant-report.png", *(pages[number].render(scale=1.1).to_pil() for number in (1, 2))
        )


def save(path: Path, *parts: Image.Image) -> None:
    """Save the parts side by side as one picture in 256 colours."""
    whole = Image.new("RGB", (sum(part.width + 2 for part in parts) + 2, parts[0].height + 4), "silver")
    for place, part in enumerate(parts):
        whole.paste(part, (2 + place * (part.width + 2), 2))
    path.parent.mkdir(exist_ok=True)
    whole.quantize(method=Image.Quantize.FASTOCTREE).save(path, optimize=True)


def main(scratch: Path) -> None:
    tour = Tour()
    routine(tour)
    long_term(tour)
    implant(tour, scratch)
    tour.window.resize(_SIZE[0], 540)
    tour.do("Close the study")
    tour.shoot("start")
    tour.window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"REVIEWER_CACHE_DIR": name, "REVIEWER_DATA_DIR": name}
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "LOGNAME": "demo", "USERNAME": "demo"}
        application = QApplication([])
        main(Path(name))
