"""Reads the annotations that MNE saves as ``-annot.fif``."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from reviewer.errors import ReviewerError
from reviewer.importing.model import Contents, Origin
from reviewer.importing.pairing import item_from
from reviewer.recording.model import Annotation

_MOST_BYTES = 256 << 20
_COARSE_S = 0.05


def read_fif(path: Path) -> Contents:
    import mne

    advice = "Save the annotations alone from MNE, as a file that ends in -annot.fif or .txt."
    if path.stat().st_size > _MOST_BYTES:
        raise ReviewerError(f"{path}: the file is too large to hold only annotations. {advice}")
    with tempfile.TemporaryDirectory() as folder, mne.use_log_level("error"):
        copy = shutil.copyfile(path, Path(folder, "copy-annot.fif"))  # MNE goes by the name.
        try:
            found = mne.read_annotations(copy)
            is_recording = "raw" in mne.what(copy)
        except Exception as error:  # A damaged file can make MNE raise anything.
            raise ReviewerError(f"{path}: no annotations can be read from it. {advice}") from error
    if is_recording and found.orig_time is None:
        raise ReviewerError(f"{path}: this recording has no date for its annotations to count from. {advice}")
    if (
        not (np.isfinite(found.onset).all() and np.isfinite(found.duration).all())
        or (found.duration < 0).any()
    ):
        raise ReviewerError(f"{path}: some annotations have no valid time. {advice}")
    contents = Contents(origin=found.orig_time and Origin((found.orig_time.replace(tzinfo=None),)))
    for onset_s, duration_s, text, names in zip(
        found.onset, found.duration, found.description, found.ch_names, strict=True
    ):
        note = Annotation(float(onset_s), float(duration_s), str(text))
        contents.items.append(item_from(note, tuple(map(str, names))))
    if (step_s := float(np.spacing(np.float32(found.onset.max(initial=0))))) > _COARSE_S:
        contents.warnings.append(
            f"FIF keeps times this late only to {step_s:.2f} s. MNE's .txt keeps them exactly."
        )
    return contents
