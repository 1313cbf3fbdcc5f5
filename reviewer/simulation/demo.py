"""The demo: one simulated hour, written once and kept in the cache folder."""

from collections.abc import Callable
from pathlib import Path

from reviewer import folders
from reviewer.errors import file_errors
from reviewer.simulation import VERSION, Scenario, is_simulated, write_edf


def demo_path(progress: Callable[[float], None] | None = None) -> Path:
    """Return the path of the demo recording, writing it first if it is not there."""
    path = folders.cache_folder() / f"demo-{VERSION}" / "simulated-demo.edf"
    if not is_simulated(path):
        with file_errors(path.parent, "cannot be created"):
            folders.make_private(path.parent)
        write_edf(Scenario(), path, progress=progress)
    return path
