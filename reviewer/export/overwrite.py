"""Which files an export may replace."""

import re
from collections.abc import Sequence
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.recording import Recording, is_recording, open_recording
from reviewer.review.document import SUFFIX

EQUIPMENT = "SeizureReviewer-export"
"""The equipment code in the header of every exported EDF+, by which an export is recognised."""

_NOT_PLAIN_TEXT = (
    ".fif", ".gz", ".zip", ".xlsx", ".xls", ".ods", ".docx", ".json", ".xml", ".mat", ".set", ".h5",
    ".nwb", ".npy", ".npz", ".parquet", ".pdf", ".png", ".svg", ".edf", ".bdf", ".vmrk",
)  # fmt: skip


def check_target(path: Path, *, edf_of: Recording | None = None, writes: Sequence[str] = ()) -> None:
    """Refuse, before any long work, a path that can't or mustn't be written.

    An EDF+ made from the recording ``edf_of`` may replace one that was exported earlier. ``writes`` are the endings of
    what will be written; a name that promises something that no text editor would mend is refused.
    """
    try:
        if path.is_dir():
            raise ReviewerError(f"{path}: this is a folder. Name a file to write.")
        if not path.parent.is_dir():
            raise ReviewerError(f"{path}: the folder {path.parent} does not exist.")
        if path.exists() and not path.is_file():
            raise ReviewerError(f"{path}: this is not an ordinary file. Name a file to write.")
        is_kept = path.name.lower().endswith(SUFFIX) or (
            is_recording(path) and not (edf_of and _is_spare_export(path, edf_of))
        )
    except OSError as error:
        raise ReviewerError(f"{path}: cannot be written: {error.strerror}.") from error
    if re.search(r"\.signed-[0-9a-f]{10}\.pdf$", path.name.lower()):
        raise ReviewerError(f"{path}: a signed report is never overwritten. Choose another name.")
    if is_kept:
        raise ReviewerError(f"{path}: a recording or a review is never overwritten. Choose another name.")
    if writes and (ending := path.suffix.lower()) in _NOT_PLAIN_TEXT and ending not in writes:
        raise ReviewerError(
            f"{path}: the name promises {ending}, but this would be {writes[0]}. Name it {path.stem}{writes[0]}."
        )


def _is_spare_export(path: Path, recording: Recording) -> bool:
    """Tell whether an EDF+ is an earlier export that may be replaced.

    A clip that is open, or has a review, has become a recording.
    """
    with path.open("rb") as file:
        header = file.read(256)
    if EQUIPMENT.encode() not in header[88:168].split() or path.with_name(path.name + SUFFIX).exists():
        return False
    try:
        return open_recording(path).identity not in recording.origins
    except ReviewerError:  # It holds annotations alone.
        return True
