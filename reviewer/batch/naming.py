"""Which studies the arguments mean, and what their files of detections are called."""

import hashlib
import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from reviewer.recording.formats.table import locate

_LONGEST_STEM_BYTES = 200


def distinct_studies(paths: Iterable[Path]) -> list[Path]:
    """Return the studies' absolute paths, each once, however it is spelt and whichever of its files are named."""
    return list(dict.fromkeys(map(_study_of, paths)))


def name_files(studies: Sequence[Path], taken: Iterable[str]) -> dict[Path, str]:
    """Return a file name for each study, such as ``night.tsv``.

    Where that name is taken or other studies want it too, a digest of the study's path is added.
    """
    stems = {study: _stem(study) for study in studies}
    claims = Counter(map(_folded, [*taken, *(f"{stem}.tsv" for stem in stems.values())]))
    return {
        study: f"{stem}.tsv"
        if claims[_folded(f"{stem}.tsv")] == 1
        else f"{stem}-{hashlib.sha256(os.fsencode(study)).hexdigest()[:12]}.tsv"
        for study, stem in stems.items()
    }


def _study_of(path: Path) -> Path:
    with suppress(Exception):  # Whatever is wrong with it is reported in its turn.
        # A link to a recording is not followed, since its review and sidecars lie beside the link.
        path = path.resolve() if path.name in ("", "..") else path.parent.resolve() / path.name
        if found := locate(path):
            path = found[1]
    return path.absolute()


def _stem(study: Path) -> str:
    stem = study.name if os.path.isdir(study) else study.stem  # noqa: PTH112 - Path.is_dir() can raise
    # The table must name the file exactly, so a name may not begin like a formula.
    stem = "".join(c if c.isprintable() else "_" for c in stem).lstrip("=+-@. ")
    return stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore") or "study"


def _folded(name: str) -> str:
    """Return a name in the form in which Windows and macOS compare names."""
    return unicodedata.normalize("NFC", name).casefold()
