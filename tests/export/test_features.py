import numpy as np
from click.testing import CliRunner

from reviewer.cli.analyse import features
from reviewer.engine import Segments, Table
from reviewer.export.table import write_features


def test_a_row_is_a_segment_and_a_column_a_channel(tmp_path):
    segments = Segments(2.0, 1.0, np.array([0.0, 604800.125]), (slice(0, 2),))
    values = np.array([[0.1, np.nan], [1e-9, 3]], np.float32)
    write_features(tmp_path / "f.tsv", Table(segments, ("=G1", "G2"), values, np.ones(2, bool)))
    assert (tmp_path / "f.tsv").read_text().splitlines() == [
        "onset\tduration\t'=G1\tG2",
        "0.00\t2.00\t0.1\tn/a",
        "604800.125\t2.00\t1e-09\t3",
    ]


def test_the_command_writes_no_segment_in_a_gap(paused, tmp_path):
    call = [str(paused.path), "-o", str(tmp_path / "f.tsv"), "--measure"]
    assert "must be one of" in str(CliRunner().invoke(features, [*call, "volume"]).exception)
    result = CliRunner().invoke(features, [*call, "power"])
    assert result.exit_code == 0, result.exception
    onsets, durations, *channels = np.loadtxt(tmp_path / "f.tsv", skiprows=1, unpack=True)
    assert ((onsets + durations <= 30) | (onsets >= 130)).all()
    assert (len(channels), onsets.max() >= 130) == (2, True)
