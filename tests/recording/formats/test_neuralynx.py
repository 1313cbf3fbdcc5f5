import struct
from datetime import datetime

import numpy as np
import pytest
from neo.rawio import NeuralynxRawIO

import reviewer
from reviewer.errors import ReviewerError
from reviewer.recording.formats.table import open_source
from reviewer.spans import Span

CHEETAH_4 = "-CheetahRev 4.0.2\r\n-NLX_Base_Class_Type CscAcqEnt\r\n-ADChannel 0\r\n-InputRange 1000\r\n"
CHEETAH_5 = "-CheetahRev 5.5.1\r\n-HardwareSubSystemType DigitalLynx\r\n-ADChannel 0\r\n-InputRange 1000\r\n"


def write(path, times_s, *, name="LA1", rate_hz=512, more=""):
    """Write a channel file whose sample k is k microvolts."""
    header = (
        "######## Neuralynx Data File Header\r\n## Time Opened (m/d/y): 3/2/2011  (h:m:s.ms) 9:5:7.250\r\n"
        f"-AcqEntName {name}\r\n-SamplingFrequency {rate_hz}\r\n-ADBitVolts 0.000001\r\n{more}"
    )
    records = (
        struct.pack("<QIII", round(time_s * 1e6), 0, rate_hz, 512)
        + (np.arange(512) + 512 * k).astype("<i2").tobytes()
        for k, time_s in enumerate(times_s)
    )
    path.write_bytes(header.encode().ljust(16384, b"\0") + b"".join(records))


def test_a_channels_later_file_follows_its_first_after_a_pause(tmp_path):
    write(tmp_path / "LA1.ncs", [50, 51])
    write(tmp_path / "LA1_0001.ncs", [60, 61], more="-InputInverted True")
    write(tmp_path / "LA2.ncs", [], name="LA2")
    recording = reviewer.open_recording(tmp_path)
    assert (recording.gaps, recording.start) == ((Span(2, 8),), datetime(2011, 3, 2, 9, 5, 7))
    np.testing.assert_allclose(recording.read(10, 12).data, [-np.arange(1024)])
    assert "Left out, having no samples: LA2.ncs." in recording.warnings


def test_channels_keep_their_own_rates_and_starts_in_the_order_of_their_numbers(tmp_path):
    write(tmp_path / "a.ncs", [50, 51, 52], name="LA10")
    write(tmp_path / "b.ncs", [51, 51.5], name="LA2", rate_hz=1024)
    source = open_source(tmp_path)
    assert [(signal.label, signal.rate_hz) for signal in source.signals] == [("LA2", 1024), ("LA10", 512)]
    np.testing.assert_allclose(source.read([0], 1023, 1026), [[np.nan, 0, 1]])
    assert any("no samples of LA2" in text for text in source.warnings)


def test_a_rounded_rate_gives_way_to_the_time_stamps(tmp_path):
    write(tmp_path / "LA1.ncs", np.arange(200) * 512 / 512.4)
    source = open_source(tmp_path)
    assert (source.signals[0].rate_hz, len(source.runs)) == (pytest.approx(512.4), 1)


def test_a_channel_whose_pause_is_elsewhere_is_never_shown_at_the_others_times(tmp_path):
    write(tmp_path / "LA1.ncs", [50, 51, 60])
    write(tmp_path / "LA2.ncs", [50, 59, 60], name="LA2")
    source = open_source(tmp_path)
    np.testing.assert_allclose(source.read([0, 1], 512, 513), [[512], [np.nan]])
    np.testing.assert_allclose(source.read([0, 1], 9 * 512, 9 * 512 + 1), [[np.nan], [512]])


def check_against_neo(source, signal, path):
    """Check that each stretch that Neo finds in one file is at Neo's time, and that there is nothing else."""
    neo = NeuralynxRawIO(str(path.parent), include_filenames=[path.name], gap_tolerance_ms=0.01)
    neo.parse_header()
    rate_hz = neo.get_signal_size(0, 0, 0) / (neo.segment_t_stop(0, 0) - neo.segment_t_start(0, 0))
    assert source.signals[signal].rate_hz == pytest.approx(rate_hz)
    expected = np.full(round(source.runs[-1].end_s * rate_hz), np.nan)
    for segment in range(neo.segment_count(0)):
        samples = neo.rescale_signal_raw_to_float(neo.get_analogsignal_chunk(0, segment, stream_index=0))
        first = round(neo.get_signal_t_start(0, segment, 0) * rate_hz)
        expected[first : first + len(samples)] = samples[:, 0]
    np.testing.assert_allclose(source.read([signal], 0, len(expected))[0], expected, rtol=1e-6)


def test_channels_that_each_lost_another_record_are_where_neo_puts_them(tmp_path):
    for number, lost in enumerate((3, 4, 15, 3)):
        times_s = np.delete(50 + np.arange(20), lost)
        write(tmp_path / f"LA{number}.ncs", times_s, name=f"LA{number}", more=CHEETAH_5)
    source = open_source(tmp_path)
    assert (len(source.runs), source.runs[0].end_s) == (1, 20)
    assert any("no samples of LA0, LA1, LA2, LA3" in text for text in source.warnings)
    for number in range(4):
        check_against_neo(source, number, tmp_path / f"LA{number}.ncs")


@pytest.mark.parametrize(("stated_hz", "period_us"), [(27789, 35), (32000, 31)])
def test_cheetah_4_samples_every_whole_number_of_microseconds_as_neo_says(tmp_path, stated_hz, period_us):
    times_s = 50 + np.delete(np.arange(60), [20, 21]) * 512e-6 * period_us
    write(tmp_path / "LA1.ncs", times_s, rate_hz=stated_hz, more=CHEETAH_4)
    source = open_source(tmp_path)
    assert len(source.runs) == 2
    check_against_neo(source, 0, tmp_path / "LA1.ncs")


def test_a_clock_that_runs_backwards_and_two_sessions_in_a_folder_are_refused(tmp_path):
    write(tmp_path / "LA1.ncs", [50, 51, 40], more="-SessionUUID a")
    with pytest.raises(ReviewerError, match="runs backwards"):
        open_source(tmp_path)
    write(tmp_path / "LA2.ncs", [50], name="LA2", more="-SessionUUID b")
    with pytest.raises(ReviewerError, match="several sessions"):
        open_source(tmp_path)
