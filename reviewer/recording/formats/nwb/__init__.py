"""The reader of NWB 2 files, through pynwb."""

from reviewer.recording.formats.nwb.reader import NwbSource, locate
from reviewer.recording.source import Reader

READER = Reader(("*.nwb",), locate, NwbSource)
