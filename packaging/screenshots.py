"""Remake the pictures in screenshots/ from the simulated demo. `python packaging/run.py screenshots` runs this."""

import io
import os
import tempfile
from pathlib import Path

import pypdfium2
from PIL import Image
from PySide6.QtCore import QBuffer, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from reviewer.report import gather
from reviewer.simulation.demo import demo_path
from reviewer.ui.dialogs.tuning import Tuning
from reviewer.ui.report import write_report
from reviewer.ui.window import MainWindow

FOLDER = Path(__file__).resolve().parents[1] / "screenshots"


def main(scratch: Path) -> None:
    window = MainWindow(remember=False)
    window.resize(1500, 900)
    window.show()
    window.open(demo_path())

    def do(*items: str) -> None:
        """Choose these menu items, waiting after each."""
        loop = QEventLoop()
        for item in items or [""]:
            if item:
                window.menus.items[item].trigger()
            while QTimer.singleShot(300, loop.quit) or loop.exec() or not window.is_settled:
                pass

    do()
    study_view = window.study_view
    assert study_view
    session, viewport = study_view.session, study_view.viewport
    do("Next event", "Accept: a seizure", "Previous event", "Smaller traces")
    viewport.point_at(viewport.cursor_s + 9)
    viewport.show_measure("rhythm")
    do()
    save("reading", grab(window))

    do("Next event", "Accept: a seizure", "Accept: a seizure")
    session.study.change_settings({"events.method": "psi"})
    do("Tune against your marks…")
    tuning = study_view.findChild(Tuning)
    assert tuning
    while tuning.is_sweeping:
        do()
    save("tuning", grab(tuning))
    tuning.close()
    session.study.change_settings({"events.method": "combined"})

    study_view.reviewing.show_first()
    do("Localise, or back")
    save("localise", grab(window))
    viewport.show_map_view("Cortex")
    do()
    save("maps", grab(study_view.localise_panel))

    viewport.show_map_view("Grid")
    do("Spikes, or back")
    save("spikes", grab(window))

    write_report(scratch / "report.pdf", gather(session.state))
    with pypdfium2.PdfDocument(scratch / "report.pdf") as pages:
        save("report", *(pages[number].render(scale=1.1).to_pil() for number in (0, 1)))

    window.open(demo_path(patient="depth"))
    do()
    assert window.study_view
    window.study_view.reviewing.show_first()
    do("Accept: a seizure")
    window.study_view.reviewing.show_first()
    do("Localise, or back")
    window.study_view.viewport.show_map_view("MRI")
    do()
    save("anatomy", grab(window))
    window.close()


def grab(widget: QWidget) -> Image.Image:
    buffer = QBuffer()
    widget.grab().save(buffer, "PNG")
    return Image.open(io.BytesIO(buffer.data().data()))


def save(name: str, *parts: Image.Image) -> None:
    """Save the parts side by side as one picture in 256 colours."""
    whole = Image.new("RGB", (sum(part.width + 2 for part in parts) - 2, parts[0].height), "grey")
    for place, part in enumerate(parts):
        whole.paste(part, (place * (part.width + 2), 0))
    whole.quantize(method=Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        os.environ |= {"REVIEWER_CACHE_DIR": name, "REVIEWER_DATA_DIR": name}
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "LOGNAME": "demo", "USERNAME": "demo"}
        application = QApplication([])
        main(Path(name))
