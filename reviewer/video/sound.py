"""Playing a video's sound, in step with a clock that the caller keeps."""

import threading
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reviewer.video.clock_faults import checked_packets
from reviewer.video.container import Part, VideoError, open_container, video_errors
from reviewer.video.frames import FrameReader, PartReader

RATE_HZ = 44100
_AHEAD_S, _MOST_DRIFT_S, _DEVICE_PERIOD_MS = 0.5, 0.08, 30
Chunk = tuple[int, NDArray[np.int16]]
"""A chunk is the number of its first sample, counted from the video's first frame, and its samples."""


def read_sound(path: Path, start_s: float) -> Generator[Chunk, None, None]:
    """Yield a video's sound in mono, from a little before ``start_s`` to the end. Damaged parts are left out."""
    with closing(FrameReader(path)) as reader:
        parts = list(zip(reader.parts, reader.starts_s, strict=True))
    if not reader.has_sound:
        raise VideoError("This video has no sound.")
    for part, onset_s in parts[max(bisect_right(reader.starts_s, start_s) - 1, 0) :]:
        yield from _sound_of(part, onset_s, start_s)


def _sound_of(part: Part, onset_s: float, start_s: float) -> Iterator[Chunk]:
    """Yield the sound of a part whose first frame is ``onset_s`` into the video."""
    with closing(PartReader(part)) as reader:
        origin_s = reader.origin_s - onset_s
    if not reader.has_sound:
        return
    with open_container(part) as container, video_errors():
        import av

        stream, resampler = container.streams.audio[0], av.AudioResampler("s16", "mono", RATE_HZ)
        if start_s > onset_s + 1:
            container.seek(int((origin_s + start_s - 1) * 1e6))
        position = None
        for packet in checked_packets(part, container, container.streams.video[0], stream):
            if packet is None or packet.stream.index != stream.index:
                continue
            with suppress(av.InvalidDataError):
                for frame in (out for decoded in packet.decode() for out in resampler.resample(decoded)):
                    stated = position if frame.time is None else round((frame.time - origin_s) * RATE_HZ)
                    # Stamps are rounded, and following each of them would click.
                    if position is None or abs((stated or 0) - position) > 0.02 * RATE_HZ:
                        position = stated or 0
                    samples = np.asarray(frame.to_ndarray()[0], np.int16)
                    yield position, samples
                    position += len(samples)


class SoundBuffer:
    """A queue of sound. One thread appends to ``chunks``, and the device's thread takes what the clock says is due."""

    def __init__(self, clock_s: Callable[[], float]) -> None:
        self.chunks: deque[Chunk] = deque()
        self._clock_s = clock_s
        self._position: int | None = None

    def take(self, count: int) -> NDArray[np.int16]:
        """Return the next ``count`` samples, with silence where there are none.

        Jump to the clock if it has drifted away.
        """
        due = round(self._clock_s() * RATE_HZ)
        first = self._position
        if first is None or abs(first - due) > _MOST_DRIFT_S * RATE_HZ:
            first = due
        self._position = end = first + count
        out = np.zeros(count, np.int16)
        while self.chunks and self.chunks[0][0] < end:
            start, samples = self.chunks[0]
            low, high = max(start, first), min(start + len(samples), end)
            if low < high:
                out[low - first : high - first] = samples[low - start : high - start]
            if start + len(samples) > end:
                break
            self.chunks.popleft()
        return out


@contextmanager
def speaker(buffer: SoundBuffer) -> Iterator[None]:
    """Play the buffer on this computer's sound device during the block."""
    try:
        import miniaudio
    except ImportError:
        raise VideoError("No sound: the sound library cannot be loaded.") from None

    def feed() -> Generator[bytes, int, None]:
        count = yield b""
        while True:
            count = yield buffer.take(count).tobytes()

    names = ("WASAPI", "DSOUND", "WINMM", "COREAUDIO", "PULSEAUDIO", "ALSA")
    try:
        with miniaudio.PlaybackDevice(
            nchannels=1,
            sample_rate=RATE_HZ,
            buffersize_msec=_DEVICE_PERIOD_MS,
            backends=[miniaudio.Backend[name] for name in names],
        ) as device:
            next(source := feed())
            device.start(source)
            yield
    except miniaudio.MiniaudioError:
        raise VideoError("No sound: this computer has no sound device that can be used.") from None


def play(path: Path, clock_s: Callable[[], float], stop: threading.Event) -> None:
    """Play a video's sound until ``stop`` is set. ``clock_s`` gives the seconds since the video's first frame."""
    buffer = SoundBuffer(clock_s)
    with closing(read_sound(path, clock_s())) as chunks:
        chunk = next(chunks, None)
        if stop.is_set():
            return
        with speaker(buffer):
            while not stop.is_set():
                if chunk is None or chunk[0] > (clock_s() + _AHEAD_S) * RATE_HZ:
                    stop.wait(0.05)
                else:
                    buffer.chunks.append(chunk)
                    chunk = next(chunks, None)
