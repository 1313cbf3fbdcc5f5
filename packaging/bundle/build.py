"""Build the standalone folder and its archive in dist/. `python packaging/run.py bundle` runs this."""

import ast
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import notices
import PyInstaller.__main__
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD, DIST = ROOT / "build", ROOT / "dist"


def main() -> None:
    qt_licence = notices.qt_licence(BUILD)
    draw_icon(BUILD / "icon.png")
    places = ["--workpath", str(BUILD), "--distpath", str(DIST)]
    PyInstaller.__main__.run([str(HERE / "reviewer.spec"), "--noconfirm", "--log-level", "WARN", *places])

    folder = DIST / "seizure-reviewer"
    # Run like this, it keeps what it compiles in its own folder. An application's signature would not survive that.
    if sys.platform != "darwin":
        with tempfile.TemporaryDirectory() as scratch:
            building = {"REVIEWER_BUILDING": "1", "REVIEWER_CACHE_DIR": scratch, "REVIEWER_DATA_DIR": scratch}
            subprocess.run([folder / "reviewer", "prepare"], env=os.environ | building, check=True)
    if sys.platform == "win32":
        shutil.copy(HERE / "Install.cmd", folder)
    elif sys.platform == "darwin":  # The application holds all that the folder did.
        shutil.rmtree(folder)
        folder.mkdir()
        shutil.move(DIST / "Seizure Reviewer.app", folder)
    elif sys.platform == "linux":
        for extra in (BUILD / "icon.png", HERE / "seizure-reviewer.desktop", HERE / "add-to-menu.sh"):
            shutil.copy(extra, folder)
    (collected,) = ast.literal_eval((BUILD / "reviewer" / "COLLECT-00.toc").read_text(encoding="utf-8"))
    sources = [Path(source) for _, source, kind in collected if kind == "BINARY"]
    (folder / "THIRD-PARTY-NOTICES.txt").write_text(notices.gather(qt_licence, sources), encoding="utf-8")

    name = f"seizure-reviewer-{version('seizure-reviewer')}-{platform.system()}-{platform.machine()}".lower()
    archive_format = "zip" if sys.platform == "win32" else "gztar"
    print(shutil.make_archive(str(DIST / name), archive_format, DIST, folder.name))


def draw_icon(path: Path) -> None:
    image = QImage(512, 512, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icon.svg")).render(painter)
    if not image.save(str(path)):
        sys.exit(f"{path}: cannot be written.")


if __name__ == "__main__":
    main()
