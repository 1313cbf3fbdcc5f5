"""The reader of EDF, EDF+ and BDF (Kemp et al. 1992; Kemp and Olivan 2003). It is lazy, and keeps their gaps."""

from reviewer.recording.formats.edf.header import looks_like_edf
from reviewer.recording.formats.edf.reader import EdfSource
from reviewer.recording.source import Reader

READER = Reader(
    ("*.edf", "*.bdf", "*.rec"),
    lambda path, first_bytes: path if looks_like_edf(first_bytes) else None,
    EdfSource,
)
