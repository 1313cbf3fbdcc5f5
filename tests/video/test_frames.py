from bisect import bisect_right
from contextlib import closing

import av
import numpy as np
import pytest

from reviewer.video.container import VideoError
from reviewer.video.frames import FrameReader
from reviewer.video.sound import RATE_HZ, SoundBuffer, read_sound
from tests.video.video_files import steady, time_ms_in, write


def check_jumps(path, times_ms):
    jumps = np.random.default_rng(0).integers(0, times_ms[-1], 40).tolist()
    with closing(FrameReader(path)) as reader:
        for at_ms in [*jumps, times_ms[-1], 0, *times_ms, *times_ms[60:40:-1]]:
            due_ms = times_ms[bisect_right(times_ms, at_ms) - 1]
            picture = reader.picture_at(at_ms / 1000)
            assert time_ms_in(picture.rgb) == due_ms, at_ms
            assert picture.time_s == pytest.approx(due_ms / 1000)
        assert reader.measure_duration() > times_ms[-1] / 1000
        assert reader.picture_at(-0.1) is None
        assert reader.picture_at(times_ms[-1] / 1000 + 0.5) is None


@pytest.mark.parametrize(
    ("suffix", "codec"),
    [
        *((suffix, "libx264") for suffix in ("mp4", "mov", "mkv", "avi", "ts", "flv")),
        *(("avi", codec) for codec in ("mpeg4", "mjpeg")),
        ("mp4", "libx265"),
        ("webm", "libvpx"),
        ("wmv", "wmv2"),
        ("mpg", "mpeg2video"),
    ],
)
def test_the_frame_is_the_one_that_is_due(tmp_path, suffix, codec):
    check_jumps(write(tmp_path / f"a.{suffix}", steady(6), codec=codec), steady(6))


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "ts"])
def test_the_frame_is_the_one_that_is_due_at_a_variable_rate(tmp_path, suffix):
    times_ms = [0, *np.cumsum(np.random.default_rng(1).choice([17, 33, 40, 100, 450], 120)).tolist()]
    check_jumps(write(tmp_path / f"a.{suffix}", times_ms), times_ms)


def test_a_turned_camera_is_shown_upright_and_never_mirrored(tmp_path):
    with closing(FrameReader(write(tmp_path / "a.mp4", steady(1), rotation=90))) as reader:
        rgb = reader.picture_at(0.5, (400, 160)).rgb
    assert rgb.shape == (160, 48, 3)
    assert time_ms_in(np.rot90(rgb, -1)) == 480


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("is_mirrored", [False, True])
def test_all_eight_display_matrices_are_followed(tmp_path, rotation, is_mirrored):
    stored = np.kron([[0, 80], [160, 240]], np.ones((32, 64))).astype(np.uint8)
    with av.open(str(path := tmp_path / "a.mp4"), "w") as container:
        stream = container.add_stream("libx264", rate=25, width=128, height=64)
        stream.set_display_rotation(rotation, hflip=is_mirrored)
        container.mux([*stream.encode(av.VideoFrame.from_ndarray(stored, "gray")), *stream.encode()])
    turned = np.rot90(stored, rotation // 90)
    with closing(FrameReader(path)) as reader:
        shown = reader.picture_at(0).rgb[..., 1]
    np.testing.assert_allclose(shown, np.fliplr(turned) if is_mirrored else turned, atol=25)


def test_a_long_wait_between_frames_is_a_gap(tmp_path):
    path = write(tmp_path / "a.mkv", [*steady(1), *(9000 + ms for ms in steady(1))])
    with closing(FrameReader(path)) as reader:
        assert reader.picture_at(5) is None
        assert time_ms_in(reader.picture_at(9.05).rgb) == 9040


def test_damage_gives_no_wrong_frame_and_spares_the_rest(tmp_path):
    path = write(tmp_path / "a.mp4", steady(6))
    with av.open(str(path)) as container:
        spoilt = [(packet.pos, packet.size) for packet in container.demux()][55:62]
    content = bytearray(path.read_bytes())
    for position, size in spoilt:
        content[position : position + size] = b"\xff" * size
    path.write_bytes(content)
    lost = []
    with closing(FrameReader(path)) as reader:
        for at_ms in steady(6):
            try:
                picture = reader.picture_at(at_ms / 1000)
            except VideoError:
                lost.append(at_ms)
            else:
                assert abs(time_ms_in(picture.rgb) - at_ms) <= 40
    assert 2000 <= min(lost) <= max(lost) < 4000


@pytest.mark.parametrize(
    "content",
    [
        "",
        "not a video",
        "ffconcat version 1.0\nfile other.ts\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.ts\n#EXT-X-ENDLIST\n",
    ],
)
@pytest.mark.parametrize("suffix", ["mp4", "m3u8"])
def test_what_is_no_video_is_refused_though_it_lists_one(tmp_path, content, suffix):
    write(tmp_path / "other.ts", steady(1))
    (path := tmp_path / f"Smith.{suffix}").write_text(content)
    with pytest.raises(VideoError, match="damaged") as caught:
        FrameReader(path)
    assert "Smith" not in str(caught.value)


@pytest.mark.parametrize("suffix", ["mp4", "mkv", "ts"])
def test_the_sound_keeps_its_place_beside_the_frames(tmp_path, suffix):
    buffer = SoundBuffer(lambda: 2.5)
    buffer.chunks.extend(read_sound(write(tmp_path / f"a.{suffix}", steady(5), beep_s=3), 2.5))
    loud = np.flatnonzero(np.abs(buffer.take(RATE_HZ)) > 5000)
    assert loud[0] / RATE_HZ == pytest.approx(0.5, abs=0.03)
    assert loud[-1] > 0.99 * RATE_HZ
