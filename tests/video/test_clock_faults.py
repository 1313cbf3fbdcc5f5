from contextlib import closing
from datetime import datetime

import av
import numpy as np
import pytest

from reviewer.video import clock_faults
from reviewer.video.container import VideoError
from reviewer.video.frames import FrameReader
from reviewer.video.placing import place, read_header
from reviewer.video.sound import RATE_HZ, SoundBuffer, read_sound
from tests.video.test_frames import check_jumps
from tests.video.video_files import steady, time_ms_in, write

MPEG = [("ts", "libx264"), ("mpg", "mpeg2video")]


def joined(path, parts, **options):
    """Join videos, each given as its first stamp and its length in seconds. Frames show their time in the whole."""
    content, done_s = b"", 0
    for first_s, length_s in parts:
        times_ms = [1000 * first_s + ms for ms in steady(length_s)]
        content += write(path, times_ms, label_ms=1000 * (done_s - first_s), **options).read_bytes()
        done_s += length_s
    path.write_bytes(content)
    return path


def first_loud_s(path, from_s):
    buffer = SoundBuffer(lambda: from_s)
    buffer.chunks.extend(read_sound(path, from_s))
    return from_s + np.flatnonzero(np.abs(buffer.take(8 * RATE_HZ)) > 5000)[0] / RATE_HZ


@pytest.mark.parametrize(("suffix", "codec"), MPEG)
@pytest.mark.parametrize("parts", [[(0, 3), (0, 5), (0, 2)], [(5000, 4), (0, 6)]])
@pytest.mark.parametrize("is_large", [False, True])
def test_joined_streams_play_end_to_end_and_say_so(tmp_path, monkeypatch, suffix, codec, parts, is_large):
    if is_large:
        monkeypatch.setattr(clock_faults, "_READ_WHOLE_BYTES", 0)
        monkeypatch.setattr(clock_faults, "_PROBES", 8)
    path = joined(tmp_path / f"a.{suffix}", parts, codec=codec)
    # A program stream stamps only some frames, and FFmpeg may give a stamp to the frame before its own.
    slack_ms = 40 if suffix == "mpg" else 0
    with closing(FrameReader(path)) as reader:
        for at_ms in [*steady(10), *np.random.default_rng(0).choice(steady(10), 30).tolist()]:
            assert abs(time_ms_in(reader.picture_at(at_ms / 1000).rgb) - at_ms) <= slack_ms
    header = read_header(path)
    assert header.duration_s == pytest.approx(10)
    assert f"restarts after {parts[0][1]} s" in header.doubts[0]


@pytest.mark.parametrize(("suffix", "codec"), MPEG)
def test_a_clock_that_wraps_has_not_restarted(tmp_path, suffix, codec):
    path = joined(tmp_path / f"a.{suffix}", [(2**33 // 90_000 - 2, 6)], codec=codec)
    check_jumps(path, steady(6))
    assert read_header(path).doubts == ()


def test_the_sound_follows_a_restart(tmp_path):
    silent, beeping = (write(tmp_path / "a.ts", steady(4), beep_s=s).read_bytes() for s in (9, 2))
    (path := tmp_path / "a.ts").write_bytes(silent + beeping)
    assert [first_loud_s(path, from_s) for from_s in (2.5, 5.5)] == pytest.approx([6, 6], abs=0.05)


def damage(path, *, keeps_index=True):
    """Overwrite the chunks of frames 55 to 97, names and all."""
    with av.open(str(path)) as container:
        places = [packet.pos - 8 for packet in container.demux(video=0) if packet.pos]
    content = bytearray(path.read_bytes())
    content[places[55] : places[98]] = bytes(places[98] - places[55])
    path.write_bytes(content if keeps_index else content[: content.rindex(b"idx1")])
    return path


@pytest.mark.parametrize("codec", ["mpeg4", "mjpeg", "libx264"])
@pytest.mark.parametrize("keeps_index", [True, False])
def test_an_avi_never_plays_early_after_a_damaged_stretch(tmp_path, codec, keeps_index):
    path = damage(write(tmp_path / "a.avi", steady(8), codec=codec), keeps_index=keeps_index)
    for order in (steady(8), np.random.default_rng(0).permutation(steady(8))[:60].tolist()):
        lost = set()
        with closing(FrameReader(path)) as reader:
            for at_ms in order:
                try:
                    assert time_ms_in(reader.picture_at(at_ms / 1000).rgb) == at_ms
                except VideoError:
                    lost.add(at_ms)
        assert min(lost) >= 2000
        assert max(lost) < 5000 or not keeps_index


def test_a_whole_avi_plays_without_its_index(tmp_path):
    content = (path := write(tmp_path / "a.avi", steady(6), codec="mpeg4")).read_bytes()
    path.write_bytes(content[: content.rindex(b"idx1")])
    check_jumps(path, steady(6))


def test_an_avis_sound_keeps_its_place_after_a_damaged_stretch(tmp_path):
    path = damage(write(tmp_path / "a.avi", steady(8), codec="mpeg4", beep_s=7, audio_codec="mp2"))
    assert first_loud_s(path, 1) == pytest.approx(7, abs=0.05)


@pytest.mark.parametrize(("suffix", "codec"), [("mkv", "libx264"), ("wmv", "wmv2")])
def test_late_stamps_add_nothing_to_the_length_and_are_named(tmp_path, suffix, codec):
    path = joined(tmp_path / f"a.{suffix}", [(600, 4)], codec=codec)
    check_jumps(path, steady(4))
    header = read_header(path)
    assert header.duration_s == pytest.approx(4)
    assert "begins at 10 min" in header.doubts[0]


@pytest.mark.parametrize(("suffix", "codec"), [("mkv", "libx264"), ("wmv", "wmv2"), ("mp4", "libx264")])
def test_a_picture_that_begins_after_its_sound_is_placed_that_much_later(tmp_path, suffix, codec):
    times_ms = [3000 + ms for ms in steady(2)]
    header = read_header(write(tmp_path / f"20210302_102040.{suffix}", times_ms, codec=codec, beep_s=1))
    (video,) = place({"a": header}, datetime(2021, 3, 2, 10, 20, 30), 60)
    assert (video.start_s, video.duration_s) == pytest.approx((13, 2), abs=0.05)
