"""Videos whose frames carry their own time in milliseconds, as a row of black and white bars."""

from fractions import Fraction

import av
import numpy as np

BITS = 20


def bars(time_ms, width, height):
    row = np.repeat([255 * (time_ms >> bit & 1) for bit in range(BITS)], width // BITS).astype(np.uint8)
    return np.tile(row[None, :, None], (height, 1, 3))


def time_ms_in(rgb):
    """Read the time in milliseconds from the bars of a (rows, columns, 3) picture."""
    row = rgb[len(rgb) // 2, :, 1]
    return sum(int(row[int((bit + 0.5) * len(row) / BITS)] > 127) << bit for bit in range(BITS))


def steady(seconds):
    return list(range(0, round(1000 * seconds), 40))


def write(
    path, times_ms, *, codec="libx264", label_ms=0, tags=None, beep_s=None, rotation=0, audio_codec="aac"
):
    """Write a video whose frames show their time plus ``label_ms``. A tone begins at ``beep_s``, after silence."""
    tick = Fraction(1, 25 if set(np.diff(times_ms)) == {40} else 1000)
    with av.open(str(path), "w") as container:
        container.metadata.update(tags or {})
        stream = container.add_stream(codec, rate=25)
        stream.width, stream.height, stream.codec_context.gop_size = 320, 96, 25
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        stream.codec_context.time_base = tick
        if rotation:
            stream.set_display_rotation(rotation)
        if beep_s is not None:
            audio = container.add_stream(audio_codec, rate=48000, layout="mono")
            time_s = np.arange(48 * times_ms[-1]) / 48000
            tone = (0.5 * np.sin(2 * np.pi * 880 * time_s) * (time_s >= beep_s)).astype(np.float32)
            sound = av.AudioFrame.from_ndarray(tone[None], "fltp", "mono")
            sound.sample_rate, sound.pts = 48000, 0
            container.mux([*audio.encode(sound), *audio.encode()])
        for time_ms in times_ms:
            frame = av.VideoFrame.from_ndarray(bars(time_ms + label_ms, 320, 96), "rgb24")
            frame.pts, frame.time_base = round(Fraction(time_ms, 1000) / tick), tick
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path
