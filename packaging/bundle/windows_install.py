"""Installs the bundle for one user of Windows, which needs no administrator."""

import os
import shutil
import sys
import winreg
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from PySide6.QtCore import QFile

assert sys.platform == "win32"

NAME, KIND = "Seizure Reviewer", "SeizureReviewer.Recording"
ENDINGS = (".edf", ".bdf", ".vhdr", ".lay", ".eeg", ".trc", ".set", ".fif", ".nwb", ".cdt", ".cnt")
FOLDER = Path(os.environ["LOCALAPPDATA"], "Programs", NAME)
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs", f"{NAME}.lnk")
_CLASSES = r"Software\Classes"
_LISTED = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\SeizureReviewer"


def entries() -> Iterator[tuple[str, str, str]]:
    """Yield the key, name and value of each registry entry.

    They offer "Open with", and change no file ending's usual program.
    """
    yield rf"{_CLASSES}\{KIND}", "", "EEG recording"
    yield rf"{_CLASSES}\{KIND}\shell\open", "FriendlyAppName", NAME
    yield rf"{_CLASSES}\{KIND}\shell\open\command", "", f'"{FOLDER / NAME}.exe" open "%1"'
    yield from ((rf"{_CLASSES}\{ending}\OpenWithProgids", KIND, "") for ending in ENDINGS)
    yield _LISTED, "DisplayName", NAME
    yield _LISTED, "DisplayVersion", version("seizure-reviewer")
    yield _LISTED, "UninstallString", f'"{FOLDER / "reviewer.exe"}" --uninstall'


def install() -> None:
    source = Path(sys.executable).parent
    if source != FOLDER:
        if (FOLDER / "reviewer.exe").exists():
            # An older version's libraries must not stay. Windows refuses to move a program that is running.
            shutil.rmtree(FOLDER / "_internal.old", ignore_errors=True)
            shutil.rmtree((FOLDER / "_internal").rename(FOLDER / "_internal.old"))
        shutil.copytree(source, FOLDER, dirs_exist_ok=True)
    for key, name, value in entries():
        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as handle:
            winreg.SetValueEx(handle, name, 0, winreg.REG_SZ, value)
    SHORTCUT.parent.mkdir(parents=True, exist_ok=True)
    SHORTCUT.unlink(missing_ok=True)
    if not QFile.link(f"{FOLDER / NAME}.exe", str(SHORTCUT)):
        raise OSError(f"{SHORTCUT} cannot be made")
    print(f"{NAME} is in the Start menu, and under Open with.")


def uninstall() -> None:
    """Remove the shortcut and the registry entries.

    The folder stays, since a running program cannot delete itself. So do reviews and settings.
    """
    SHORTCUT.unlink(missing_ok=True)
    for key, name, _ in entries():
        with (
            suppress(OSError),
            winreg.OpenKey(winreg.HKEY_CURRENT_USER, key, access=winreg.KEY_SET_VALUE) as handle,
        ):
            winreg.DeleteValue(handle, name)
    for key in (
        *(rf"{_CLASSES}\{KIND}{tail}" for tail in (r"\shell\open\command", r"\shell\open", r"\shell", "")),
        _LISTED,
    ):
        with suppress(OSError):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
    print(f"{NAME} is off the Start menu. Delete {FOLDER} to finish.")


def main(flag: str) -> None:
    try:
        install() if flag == "--install" else uninstall()
    except OSError as error:
        sys.exit(f"Error: {error}. Close {NAME} if it is open, and try again.")
