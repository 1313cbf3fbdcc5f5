import gc
import struct
from datetime import datetime

import numpy as np
import pytest
from neo.rawio import BlackrockRawIO

from reviewer import ReviewerError, open_recording

START = datetime(2023, 1, 31, 14, 36, 44)


def write(path, packets):
    """Write two channels at 1 kHz with a clock in nanoseconds. Each packet is its stamp and its number of samples."""
    header = struct.pack(
        "<8sBBI16s256sII8HI", b"BRSMPGRP", 3, 0, 314 + 2 * 66, b"1 kS/s", b"", 30, 10**9,
        2023, 1, 2, 31, 14, 36, 44, 0, 2,
    )  # fmt: skip
    for number in (1, 2):
        scale = -32764, 32764, -8191, 8191
        header += struct.pack("<2sH16s2x4h16s20x", b"CC", number, b"LA%d" % number, *scale, b"uV")
    counts = np.random.default_rng(0).integers(-999, 999, (9999, 2), "<i2")
    body = (
        struct.pack("<BQI", 1, ns, size) + counts[n : n + size].tobytes()
        for n, (ns, size) in enumerate(packets)
    )
    path.write_bytes(header + b"".join(body))
    return path


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # Neo leaves its file open.
@pytest.mark.parametrize("first_ns", [0, 1_675_175_804 * 10**9])
def test_a_nanosecond_clock_with_ordinary_packets_is_read_as_neo_reads_it(tmp_path, first_ns):
    path = write(tmp_path / "a.ns2", [(first_ns, 2000), (first_ns + 5_500_000_000, 1000)])
    recording, neo = open_recording(path), BlackrockRawIO(str(path), gap_tolerance_ms=1)
    neo.parse_header()
    assert (recording.start, len(recording.runs)) == (START, neo.segment_count(0))
    for segment, run in enumerate(recording.runs):
        onset_s = neo.get_signal_t_start(0, segment, 0) - neo.get_signal_t_start(0, 0, 0)
        samples = neo.rescale_signal_raw_to_float(neo.get_analogsignal_chunk(0, segment, stream_index=0))
        assert run.onset_s == pytest.approx(onset_s)
        np.testing.assert_allclose(recording.read(run.onset_s, run.end_s).data, samples.T, atol=1e-3)
    del neo
    gc.collect()


def test_a_stamp_for_every_sample_is_refused_by_name(tmp_path):
    with pytest.raises(ReviewerError, match="PTP"):
        open_recording(write(tmp_path / "a.ns2", [(n * 10**6, 1) for n in range(100)]))
