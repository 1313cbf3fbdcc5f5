"""Finding the frame at a given time, by the frames' own time stamps and never by a frame rate."""

import struct
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from reviewer.video.clock_faults import checked_packets, parts_of
from reviewer.video.container import DAMAGED, Part, VideoError, open_container, video_errors

if TYPE_CHECKING:
    from av import VideoFrame

TOLERANCE_S = 1e-5
"""A time this little before a frame counts as the frame's, since offsets are added and taken away."""
LONGEST_FRAME_S = 2.0
"""A longer wait for the next frame is a gap, in which the last picture would mislead."""
_READ_ON_S = 2.0
_CODECS_DELAY_S = 0.25
_DAMAGED_HERE = "The video file is damaged here."


@dataclass(frozen=True, eq=False)
class VideoImage:
    """One frame's picture, and the time for which it is shown."""

    time_s: float
    """This counts from the file's first frame."""
    end_s: float
    rgb: NDArray[np.uint8]
    """The pixels are (rows, columns, 3), upright and square."""


@dataclass(frozen=True)
class _Decoded:
    time_s: float
    frame: "VideoFrame | None"
    """This is None where a damaged part of the file begins."""


class FrameReader:
    """The reader of one video's frames, for one thread at a time. Times are seconds since the first frame.

    Where the file's clock restarts, its parts follow one another with no gap.
    """

    def __init__(self, path: Path) -> None:
        first, *later = parts_of(path)
        self.parts, self.starts_s = [first], [0.0]
        """Each part begins at its entry in ``starts_s``."""
        self._reader = PartReader(first)
        self.tags, self.has_sound = self._reader.tags, self._reader.has_sound
        self.lead_s, self.late_s = self._reader.lead_s, self._reader.late_s
        try:
            end_s = self._reader.measure_duration() if later else 0.0
            for part in later:
                with suppress(VideoError), closing(PartReader(part)) as reader:
                    start_s, end_s = end_s, end_s + reader.measure_duration()
                    self.parts.append(part)
                    self.starts_s.append(start_s)
        except VideoError:
            self.close()
            raise

    def close(self) -> None:
        self._reader.close()

    def measure_duration(self) -> float:
        """Return the video's length in seconds."""
        return self.starts_s[-1] + self._reader_of(self.parts[-1]).measure_duration()

    def picture_at(self, time_s: float, box: tuple[int, int] | None = None) -> VideoImage | None:
        """Return the last frame that begins by ``time_s``, fitted to ``box`` (width, height), or None in a gap."""
        number = max(bisect_right(self.starts_s, time_s + TOLERANCE_S) - 1, 0)
        start_s = self.starts_s[number]
        picture = self._reader_of(self.parts[number]).picture_at(time_s - start_s, box)
        return picture and replace(picture, time_s=picture.time_s + start_s, end_s=picture.end_s + start_s)

    def _reader_of(self, part: Part) -> "PartReader":
        if part != self._reader.part:
            self._reader, earlier = PartReader(part), self._reader
            earlier.close()
        return self._reader


class PartReader:
    """The reader of the frames that share one clock. Times are seconds since the first of them."""

    def __init__(self, part: Part) -> None:
        self.part, self._container = part, open_container(part)
        self._now: _Decoded | None = None
        self._next: _Decoded | None = None
        try:
            with video_errors():
                self._read_header()
        except VideoError:
            self.close()
            raise

    def close(self) -> None:
        self._frames: Iterator[_Decoded] = iter(())
        self._container.close()

    def measure_duration(self) -> float:
        """Return the video's length in seconds, checked against its last packets.

        Headers may state too little or, if the recorder was cut off, nothing.
        """
        import av

        self._now = self._next = None
        stated_s = (self._stream.duration or 0) * self._tick_s or (self._container.duration or 0) / 1e6
        if self._states_its_end and stated_s > self.origin_s:
            stated_s -= self.origin_s
        end_s = self._period_s
        with video_errors(), suppress(av.FFmpegError):
            near_end_s = self.origin_s + max(stated_s - _READ_ON_S, 0)
            self._container.seek(int(near_end_s / self._tick_s), stream=self._stream)
            for packet in self._container.demux(self._stream):
                if packet.pts is not None:
                    length_s = (packet.duration or 0) * self._tick_s or self._period_s
                    end_s = max(end_s, packet.pts * self._tick_s - self.origin_s + length_s)
        return max(stated_s, end_s)

    def picture_at(self, time_s: float, box: tuple[int, int] | None = None) -> VideoImage | None:
        """Return the last frame that begins by ``time_s``, fitted to ``box`` (width, height), or None in a gap."""
        if time_s < -TOLERANCE_S:
            return None
        with video_errors():
            try:
                self._move_to(time_s + TOLERANCE_S)
            except BaseException:
                self._now = self._next = None
                raise
            now = self._now
            if now is None or now.frame is None:
                raise VideoError(_DAMAGED_HERE)
            if self._next and self._next.time_s - now.time_s <= LONGEST_FRAME_S + TOLERANCE_S:
                end_s = self._next.time_s
            else:
                end_s = now.time_s + min(now.frame.duration * self._tick_s or self._period_s, LONGEST_FRAME_S)
            if time_s + TOLERANCE_S >= end_s:
                return None
            return VideoImage(now.time_s, end_s, self._pixels(now.frame, box))

    def _read_header(self) -> None:
        from av.video.reformatter import VideoReformatter

        self._choose_stream()
        self._reformatter = VideoReformatter()
        self._tick_s = float(self._stream.time_base or 0)
        self._period_s = 1 / float(self._stream.guessed_rate or self._stream.average_rate or 25)
        # These store no times of display: a frame is due when the decoder gives it out.
        self._by_decoding_time = self._container.format.name in ("avi", "asf")
        self._states_its_end = self._container.format.name in ("matroska,webm", "asf")
        self.tags = {k.lower(): v for k, v in (self._stream.metadata | self._container.metadata).items()}
        self.has_sound = bool(self._container.streams.audio)
        self.origin_s = self._wanted_s = 0.0
        """This is the first frame's time on the file's own clock."""
        first = next((one for one in self._decode(from_start=True) if one.frame), None)
        if first is None or not self._tick_s:
            raise VideoError(DAMAGED)
        # If the first frames are lost, the others must not move up into their place.
        stated_s = None if self._stream.start_time is None else self._stream.start_time * self._tick_s
        self.origin_s = stated_s if self._met_damage and stated_s is not None else first.time_s
        begins_s = self.origin_s if self._container.start_time is None else self._container.start_time / 1e6
        self.lead_s = self.origin_s - begins_s if self.origin_s - begins_s > _CODECS_DELAY_S else 0.0
        """The file's sound begins this long before its first frame."""
        self.late_s = begins_s if self._states_its_end and begins_s > _CODECS_DELAY_S else 0.0
        """The file begins this late on a clock that counts from the start of filming."""

    def _choose_stream(self) -> None:
        from av.stream import Disposition

        moving = [s for s in self._container.streams.video if not s.disposition & Disposition.attached_pic]
        if not moving or moving[0].codec_context is None:
            raise VideoError("The file holds no video that can be played.")
        self._stream = moving[0]
        self._stream.codec_context.thread_type = "AUTO"

    def _move_to(self, time_s: float) -> None:
        self._wanted_s = time_s
        if self._now is None or not self._now.time_s <= time_s <= self._now.time_s + _READ_ON_S:
            self._seek(time_s)
        while self._next and self._next.time_s <= time_s:
            self._now, self._next = self._next, next(self._frames, None)

    def _seek(self, time_s: float) -> None:
        """Seek to a frame at or before ``time_s``.

        Containers without an index land late, so try further and further back.
        """
        import av

        self._now, back_s = None, 0.0
        while back_s <= time_s:
            try:
                ticks = int((self.origin_s + time_s - back_s) / self._tick_s)
                self._container.seek(ticks, stream=self._stream)
            except av.FFmpegError:
                break
            self._frames = self._decode(from_start=False)
            self._next = next(self._frames, None)
            if self._next and self._next.time_s <= time_s:
                return
            back_s = 2 * back_s + 0.5
        fresh = open_container(self.part)
        self.close()
        self._container = fresh
        self._choose_stream()
        self._frames = self._decode(from_start=True)
        self._next = next(self._frames, None)

    def _decode(self, *, from_start: bool) -> Iterator[_Decoded]:
        """Yield frames in order of time. Those that build on a damaged one are left out, up to the next key frame."""
        import av

        codec, last_s, is_intact = self._stream.codec_context, None, from_start
        self._met_damage = False
        latest_due: int | None = None
        has_exact_stamps = not self._by_decoding_time and self._container.format.name != "mpeg"
        # In an MPEG program stream, the frame that a seek cuts takes the next one's stamp, and shifts those after it.
        is_cut = not from_start and self._container.format.name == "mpeg"
        for packet in checked_packets(self.part, self._container, self._stream):
            # A frame that no other builds on need not be decoded once a later one is known to be due.
            is_passed = False
            if packet is not None and packet.pts is not None and has_exact_stamps:
                is_passed = latest_due is not None and packet.pts < latest_due
                if not is_passed and packet.pts * self._tick_s - self.origin_s <= self._wanted_s:
                    latest_due = packet.pts
            codec.skip_frame = "NONREF" if is_passed else "DEFAULT"
            frames: list[VideoFrame | None]
            try:
                frames = [*codec.decode(packet)]
            except av.FFmpegError:
                frames = [None]
            if packet is None:  # The decoder is drained. Frames that waited for a lost one have no time.
                codec.flush_buffers()
                frames = [*(frame for frame in frames if frame and frame.dts is not None), None]
            for frame in frames:
                if frame is None or frame.is_corrupt:
                    self._met_damage = True
                    if is_intact and last_s is not None:
                        yield _Decoded(last_s + self._period_s, None)
                    is_intact = False
                    continue
                if is_cut:
                    is_cut = not frame.key_frame
                    continue
                is_intact = is_intact or frame.key_frame
                ticks = frame.dts if self._by_decoding_time else frame.pts
                if ticks is not None:
                    time_s = ticks * self._tick_s - self.origin_s
                elif last_s is not None:
                    time_s = last_s + self._period_s
                elif from_start:
                    time_s = 0.0
                else:
                    continue
                if is_intact and (last_s is None or time_s > last_s):
                    last_s = time_s
                    yield _Decoded(time_s, frame)

    def _pixels(self, frame: "VideoFrame", box: tuple[int, int] | None) -> NDArray[np.uint8]:
        # The display matrix takes the pixel (x, y) to (a x + c y, b x + d y), which may turn or mirror it.
        matrix = frame.side_data.get("DISPLAYMATRIX")
        a, b, _, c, d = (1, 0, 0, 0, 1) if matrix is None else struct.unpack_from("5i", bytes(matrix))
        is_sideways = abs(b) > abs(a)
        width, height = frame.width * float(self._stream.sample_aspect_ratio or 1), frame.height
        scale = 1.0
        if box:
            across, down = box[::-1] if is_sideways else box
            scale = min(across / width, down / height)
        size = max(round(width * scale), 2), max(round(height * scale), 2)
        rgb = self._reformatter.reformat(frame, *size, "rgb24").to_ndarray()
        if is_sideways:
            rgb, a, d = rgb.swapaxes(0, 1), c, b
        return np.array(rgb[:: -1 if d < 0 else 1, :: -1 if a < 0 else 1], np.uint8, order="C")
