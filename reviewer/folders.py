"""The folders in which the program keeps its cache, its data and its manual."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from reviewer.errors import SettingError

_NAME = "seizure-reviewer"


def cache_folder() -> Path:
    """Return the folder for what can be rebuilt: features and the demo."""
    return Path(os.environ.get("REVIEWER_CACHE_DIR") or platformdirs.user_cache_dir(_NAME, appauthor=False))


def studies_folder() -> Path:
    """Return the part of the cache that has a size limit, with a folder for each recording."""
    return cache_folder() / "studies"


def cache_limit_bytes() -> int:
    given = os.environ.get("REVIEWER_CACHE_LIMIT_GB") or "2"
    with suppress(ValueError, OverflowError):
        if (limit := int(float(given) * 2**30)) > 0:
            return limit
    raise SettingError(f"REVIEWER_CACHE_LIMIT_GB cannot be {given!r}: it must be a number above 0.")


def data_folder() -> Path:
    """Return the folder for what cannot be rebuilt: reviews of read-only recordings, and the window's arrangement."""
    return Path(os.environ.get("REVIEWER_DATA_DIR") or platformdirs.user_data_dir(_NAME, appauthor=False))


def resources_folder() -> Path:
    """Return the folder of the manual, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).parent
    return package / "resources" if (package / "resources").is_dir() else package.parent / "resources"


def make_private(folder: Path) -> Path:
    """Create a folder, and any missing above it, that only this user can open."""
    if folder.parent != folder and not folder.parent.exists():  # A disconnected drive is its own parent.
        make_private(folder.parent)
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder
