"""Finding where a video file's own clock fails: restarts in joined MPEG streams, and frames that an AVI has lost."""

import re
import struct
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice, pairwise
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

from reviewer.video.container import Part, open_container, video_errors

if TYPE_CHECKING:
    from av import Packet
    from av.container import InputContainer
    from av.stream import Stream

_TICKS_PER_S, _WRAP = 90_000, 1 << 33
"""MPEG's clock has this rate, and begins again at 0 after this many ticks."""
_JITTER, _LONGEST_STEP = _TICKS_PER_S // 4, 2 * _TICKS_PER_S
_PROBES, _READ_WHOLE_BYTES = 64, 16 << 20
_CHUNK = struct.Struct("<4sI")
_CHUNK_NAME = re.compile(rb"\w[\w ]{3}")


def parts_of(path: Path) -> tuple[Part, ...]:
    """Return the stretches of a file in each of which one clock runs. Only joined MPEG streams have several."""
    with video_errors():
        status = path.stat()
        return _parts_of(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=256)
def _parts_of(path: Path, size: int, _modified: int) -> tuple[Part, ...]:
    with open_container(Part(path)) as container:
        name = container.format.name
        if name not in ("mpeg", "mpegts") or not container.streams.video:
            return (Part(path),)
        cuts = sorted({cut for span in _doubtful(container, size) for cut in _restarts(container, span)})
    if not cuts:
        return (Part(path),)
    return tuple(Part(path, range(first, stop), name) for first, stop in pairwise([0, *cuts, size]))


def _doubtful(container: "InputContainer", size: int) -> list[range]:
    """Return the ranges of bytes that may hold a restart. Days of video are too much to read whole.

    They are the first and the last range, and those over which the clock moves much less or more than usual.
    """
    if size <= _READ_WHOLE_BYTES:
        return [range(size)]
    places = [size * number // _PROBES for number in range(_PROBES + 1)]
    stamps = [next(_stamps(container, place), (0, 0))[1] for place in places[:-1]]
    steps = [later - earlier for earlier, later in pairwise(stamps)]
    usual = median(steps)
    return [
        range(first, stop)
        for (first, stop), step in zip(pairwise(places), [0, *steps[1:], 0], strict=True)
        if not usual / 2 < step < usual * 8
    ]


def _restarts(container: "InputContainer", span: range) -> Iterator[int]:
    """Yield the byte at which each new clock begins. One wild stamp is damage, so two on each side must agree."""
    last: deque[tuple[int, int]] = deque(maxlen=4)
    beyond = 0
    for place, stamp in _stamps(container, max(span.start - len(span) // 8, 0)):
        last.append((place, stamp))
        stamps = [stamp for _, stamp in last]
        if len(last) == 4 and all(_goes_back(a, b) for a in stamps[:2] for b in stamps[2:]):
            yield last[2][0]
        beyond += place >= span.stop
        if beyond > len(last):
            return


def _goes_back(earlier: int, later: int) -> bool:
    return later < earlier - _JITTER and later + _WRAP > earlier + _LONGEST_STEP


def _stamps(container: "InputContainer", first_byte: int) -> Iterator[tuple[int, int]]:
    """Yield each frame's byte and its stamp as stored. FFmpeg takes a large step back for a wrap, and hides it."""
    import av

    with suppress(av.FFmpegError):
        container.seek(first_byte, unsupported_byte_offset=True)
        for packet in container.demux(container.streams.video[0]):
            if packet.dts is not None and packet.pos is not None:
                yield packet.pos, packet.dts % _WRAP


def checked_packets(
    part: Part, container: "InputContainer", picture: "Stream", *others: "Stream"
) -> "Iterator[Packet[Any] | None]":
    """Yield these streams' packets from where the container stands, and None where an AVI has lost frames.

    An AVI's frames have no stamps, and FFmpeg counts those that it finds, so all after a loss would come early.
    Reading goes on at the next key frame in the index. With no index, nothing after the loss has a time.
    """
    import av

    if container.format.name != "avi":
        yield from container.demux(picture, *others)
        return
    index, sought = picture.index_entries, -1
    end = _end_of_count(part.path, part.path.stat().st_size)
    while True:
        for packet in container.demux(picture, *others):
            if end is not None and (packet.pos or 0) > end:
                yield None
                return
            if packet.stream.index == picture.index and packet.pos is not None:
                chunk = packet.pos - _CHUNK.size
                at = bisect_left(index, chunk, key=lambda entry: entry.pos)
                if at < len(index) and index[at].pos == chunk and index[at].timestamp != packet.dts:
                    break
            yield packet
        else:
            return
        yield None
        sought = max(index[at].timestamp, sought + 1)
        try:
            container.seek(sought, stream=picture, backward=False)
        except av.FFmpegError:
            return


@lru_cache(maxsize=256)
def _end_of_count(path: Path, size: int) -> int | None:
    """Return the byte at which the chain of an AVI's chunks breaks, unless it is whole or an index bridges it."""
    with path.open("rb", buffering=0) as file:

        def chunks(place: int, entered: tuple[bytes, ...]) -> Iterator[tuple[bytes, int]]:
            while place + _CHUNK.size <= size:
                file.seek(place)
                name, length = _CHUNK.unpack(file.read(_CHUNK.size).ljust(_CHUNK.size))
                yield name, place
                place += _CHUNK.size + (4 if name in entered else length + length % 2)

        if any(name == b"idx1" for name, _ in islice(chunks(0, (b"RIFF",)), 32)):
            return None
        return next(
            (at for name, at in chunks(0, (b"RIFF", b"LIST")) if not _CHUNK_NAME.fullmatch(name)), None
        )
