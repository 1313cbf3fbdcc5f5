"""The reader of ANT Neuro, through antio: compressed samples (.cnt), events (.evt) and segments' times (.seg).

MNE's reader, which also uses antio, shows the segments end to end as if there had been no pause.
"""

from reviewer.recording.formats.ant.reader import AntSource, locate
from reviewer.recording.source import Reader

READER = Reader(("*.cnt",), locate, AntSource)
