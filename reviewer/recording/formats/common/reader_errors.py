"""The errors and warnings that readers share, for a missing library or a bad file."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError, cause


def require(library: str, path: Path, title: str) -> None:
    """Refuse the file at ``path`` if the optional library that reads its format is not installed."""
    try:
        importlib.import_module(library)
    except ImportError as error:
        raise ReviewerError(
            f"{path}: reading {title} needs {library}, which is missing. "
            'Install the `formats` extra (`pip install ".[formats]"` in a clone).'
        ) from error


@contextmanager
def reporting(path: Path, title: str) -> Iterator[None]:
    """Turn any exception into an error that names the file: the libraries raise nearly every kind on a damaged one."""
    try:
        yield
    except ReviewerError:
        raise
    except Exception as error:
        # Some errors lead with a dump of the file's contents, which may name the patient.
        words = error.args[-1] if error.args and isinstance(error.args[-1], str) else str(error)
        fault = cause(error) if isinstance(error, OSError) else words or type(error).__name__
        raise ReviewerError(
            f"{path}: cannot be read as {title}: {fault[:300].rstrip('.')}. Export or copy it again."
        ) from error


def length_warnings(missing_s: float) -> list[str]:
    """Return the warning for a file that holds less than its header lists, or more if ``missing_s`` is negative."""
    difference = wording.duration(abs(missing_s))
    if missing_s > 0:
        return [f"The file is cut short: the last {difference} that its header lists are missing."]
    return [f"The file holds {difference} more than its header lists. That is left out."] if missing_s else []


def unreadable_warnings(count: int) -> list[str]:
    """Return the warning that this many annotations could not be read, unless there are none."""
    return [f"{wording.count(count, 'annotation')} could not be read and may be missing."] if count else []
