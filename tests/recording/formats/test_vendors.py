"""Tests of the vendors' public files, against MNE, Neo and what the files state in plain text."""

import gc
import shutil
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import mne
import numpy as np
import pytest

import reviewer
from reviewer.errors import ReviewerError
from reviewer.recording.formats import table
from reviewer.recording.model import Kind

ANT = "ant/test_CA_208_start_stop.cnt"
EGI = "egi/test_egi_multiepoch_paused.mff"
CURRY_7 = "curry/test_bdf_stim_channel Curry 7.dat"
CURRY_8 = "curry/test_bdf_stim_channel Curry 8.cdt"
BLACKROCK_2 = "blackrock/test_NEURALCD_raw.ns3"
BLACKROCK_3 = "blackrock/test_BRSMPGRP_raw.ns3"
MNE_READERS = {
    ANT: "ant",
    EGI: "egi",
    CURRY_7: "curry",
    CURRY_8: "curry",
    BLACKROCK_2: "nsx",
    BLACKROCK_3: "nsx",
    "neuralynx": "neuralynx",
}


@pytest.fixture
def vendors(real_data):
    return real_data / "vendors"


@pytest.fixture
def copied(vendors, tmp_path):
    def copy(name):
        folder = name.partition("/")[0]
        shutil.copytree(vendors / folder, tmp_path / folder, copy_function=shutil.copyfile)
        for path in (tmp_path, *tmp_path.rglob("*")):
            path.chmod(0o700)
        return tmp_path / name

    return copy


def by_mne(vendors, name):
    with warnings.catch_warnings(), mne.use_log_level("error"):
        warnings.simplefilter("ignore")  # The libraries under MNE leave files open.
        raw = getattr(mne.io, f"read_raw_{MNE_READERS[name]}")(vendors / name, preload=True)
        gc.collect()
    return raw


def whole(recording):
    return recording.read(0, recording.duration_s).data


def gaps(recording):
    return np.reshape([(gap.onset_s, gap.end_s) for gap in recording.gaps], (-1, 2))


def replace(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


@pytest.mark.parametrize("name", MNE_READERS)
def test_names_and_microvolts_are_those_of_mne(vendors, name):
    recording, raw = reviewer.open_recording(vendors / name), by_mne(vendors, name)
    labels = [channel.label for channel in recording.channels]
    assert labels == [
        label for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind != "stim"
    ]
    data, expected = whole(recording), raw.get_data(labels) * 1e6
    # MNE closes up ANT's pauses, and fills the others' with zeros.
    data = data[:, np.isfinite(data[0])] if name == ANT else np.nan_to_num(data)
    assert np.ptp(expected) > 0
    np.testing.assert_allclose(data, expected, rtol=1e-6, atol=1e-4)


@pytest.mark.parametrize("name", [*MNE_READERS, "neuralynx_gaps"])
def test_pages_read_from_several_threads_make_the_whole(vendors, name):
    source = table.open_source(vendors / name)
    count = round((source.runs[-1].stored_s + source.runs[-1].duration_s) * source.signals[0].rate_hz)
    edges = np.linspace(0, count, 14).astype(int).tolist()
    with ThreadPoolExecutor(3) as pool:
        pages = list(pool.map(lambda first, stop: source.read([1, 0], first, stop), edges, edges[1:]))
    np.testing.assert_array_equal(np.hstack(pages), source.read([0, 1], 0, count)[::-1])


@pytest.mark.parametrize(
    ("name", "start", "pauses"),
    [
        # The .seg file begins segments of 3.828 s and 3.431 s at 10:46:10.879 and 10:46:24.007.
        (ANT, datetime(2024, 8, 14, 10, 45, 58, 343215), [(3.828, 12.536), (16.364, 25.664)]),
        (EGI, datetime(2018, 7, 30, 10, 47, 1, 21673), [(1.304, 1.772), (8.66, 12.296)]),
        (BLACKROCK_3, datetime(2023, 1, 31, 14, 36, 44, 600000), [(100 / 2000, 2250 / 30000)]),
        ("neuralynx", datetime(2023, 11, 2, 13, 39, 55, 972475), []),
        (CURRY_8, None, []),  # Its start has 11,280 seconds.
    ],
)
def test_the_start_and_pauses_are_as_the_file_states(vendors, name, start, pauses):
    recording = reviewer.open_recording(vendors / name)
    assert recording.start == start
    np.testing.assert_allclose(gaps(recording), np.reshape(pauses, (-1, 2)), atol=1e-6)


def test_neuralynx_gaps_lack_just_the_samples_that_were_taken_out(vendors):
    from neo.rawio import NeuralynxRawIO

    recording = reviewer.open_recording(vendors / "neuralynx_gaps")
    data, intact = whole(recording), by_mne(vendors, "neuralynx").get_data(["LAHC1", "LAHC2"]) * 1e6
    held = np.isfinite(data)
    assert (~held).sum(axis=1).tolist() == [100 + 7 + 23] * 2
    np.testing.assert_allclose(data[held], intact[held], rtol=1e-6)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        neo = NeuralynxRawIO(str(vendors / "neuralynx_gaps"), gap_tolerance_ms=1)
        neo.parse_header()
    resumed_s = [neo.get_signal_t_start(0, k, 0) - neo.get_signal_t_start(0, 0, 0) for k in (1, 2, 3)]
    np.testing.assert_allclose(gaps(recording)[:, 1], resumed_s, atol=1e-5)


@pytest.mark.parametrize("name", [CURRY_7, CURRY_8, EGI])
def test_events_are_where_mne_has_them(vendors, name):
    notes = by_mne(vendors, name).annotations
    notes = notes[notes.description != "BAD_ACQ_SKIP"]
    ours = reviewer.open_recording(vendors / name).annotations
    np.testing.assert_allclose([note.onset_s for note in ours], notes.onset, atol=0.0021)
    assert sorted(note.text.partition(":")[0] for note in ours) == sorted(notes.description)


def test_ant_events_move_with_their_segments_and_spare_inputs_are_no_implant(vendors):
    recording = reviewer.open_recording(vendors / ANT)
    onsets_s = [note.onset_s for note in recording.annotations]
    assert onsets_s == pytest.approx([0, 3.824, 12.536, 16.361, 25.664, 29.091])
    assert {c.kind for c in recording.channels if c.name.startswith("BIP")} == {Kind.OTHER}


@pytest.mark.parametrize(("suffix", "first"), [(".cnt", 5000), (".cnt", 900_000), (".seg", 0), (".seg", 30)])
def test_damage_that_ants_library_hides_or_crashes_on_is_an_error(vendors, copied, suffix, first):
    path = copied(ANT)
    with path.with_suffix(suffix).open("r+b") as file:
        file.seek(first)
        file.write(bytes(4096))
    with pytest.raises(ReviewerError, match=r"damaged|does not match"):
        whole(reviewer.open_recording(path))
    assert np.isfinite(table.open_source(vendors / ANT).read([0], 0, 11087)).all()


def test_ant_counts_the_events_that_a_cut_file_has_lost(copied):
    events = copied(ANT).with_suffix(".evt")
    events.write_bytes(events.read_bytes()[:2000])
    assert "2 annotations could not be read and may be missing." in table.open_source(events).warnings


def test_ant_without_its_segments_says_where_it_was_paused(copied):
    path = copied(ANT)
    path.with_suffix(".seg").unlink()
    assert any("paused or cut at 4.0 s" in text for text in reviewer.open_recording(path).warnings)


@pytest.mark.parametrize("name", [ANT, EGI, CURRY_7, CURRY_8, "neuralynx"])
def test_every_file_leads_to_the_recording_and_none_is_written(copied, tmp_path, name):
    path = copied(name)
    parts = path.glob("*.*") if path.is_dir() else path.parent.glob(f"{path.stem}.*")
    assert {table.locate(part)[1] for part in parts} == {path}
    before = {file: file.stat().st_mtime_ns for file in path.parent.rglob("*")}
    table.open_source(path).read([0], 0, 100)
    assert {file: file.stat().st_mtime_ns for file in path.parent.rglob("*")} == before


@pytest.mark.parametrize(("name", "part"), [(ANT, ""), (EGI, "signal1.bin"), (EGI, "epochs.xml")])
def test_a_cut_file_is_refused(copied, name, part):
    path = copied(name)
    stored = (path / part).read_bytes()
    (path / part).write_bytes(stored[: len(stored) // 2])
    with pytest.raises(ReviewerError, match=r"cut short|damaged"):
        table.open_source(path)


@pytest.mark.parametrize(("name", "part"), [(CURRY_8, ""), (BLACKROCK_3, ""), ("neuralynx", "LAHC2.ncs")])
def test_a_cut_file_opens_with_a_warning_and_true_samples(vendors, copied, name, part):
    path = copied(name)
    (path / part).write_bytes((path / part).read_bytes()[:-3001])
    recording = reviewer.open_recording(path)
    assert any("cut short" in text.lower() for text in recording.warnings)
    data = whole(recording)
    intact, held = whole(reviewer.open_recording(vendors / name)), np.isfinite(data)
    assert 0.8 * np.isfinite(intact).sum() < held.sum() < np.isfinite(intact).sum()
    np.testing.assert_array_equal(data[held], intact[:, : data.shape[1]][held])


@pytest.mark.parametrize(("name", "library"), [(ANT, "antio"), (EGI, "mffpy")])
def test_a_missing_library_names_the_extra(vendors, monkeypatch, name, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ReviewerError, match=f"needs {library}.*`formats` extra"):
        table.open_source(vendors / name)


def test_curry_keeps_spaces_in_labels_each_events_text_and_a_valid_start(copied):
    path = copied(CURRY_8)
    replace(path.with_suffix(".cdt.dpa"), b"\nC4", b"\nEEG C4")
    replace(path.with_suffix(".cdt.dpa"), b"11280", b"12")
    events = path.with_suffix(".cdt.cef")
    opening, heading, rest = events.read_text("utf-8").partition("REMARK_LIST START_LIST\t# Do not edit!\n")
    events.write_text(f"{opening}{heading}{rest[:4]}onset{rest[4:]}", "utf-8")
    recording = reviewer.open_recording(path)
    assert [channel.label for channel in recording.channels] == ["C3", "EEG C4", "Cz"]
    assert [note.text for note in recording.annotations[4:7]] == ["onset", "50000", "1"]
    assert recording.start == datetime(2015, 3, 19, 8, 4, 12)


def test_curry_names_follow_the_order_in_the_file_and_other_layouts_are_refused(copied):
    path = copied(CURRY_8)
    header = path.with_suffix(".cdt.dpa")
    header.write_bytes(header.read_bytes() + b"\nCHAN_IN_FILE START_LIST\n3\n1\n2\nCHAN_IN_FILE END_LIST\n")
    assert [signal.label for signal in table.open_source(path).signals] == ["C4", "Cz", "C3"]
    replace(header, b"SAMP", b"CHAN")
    with pytest.raises(ReviewerError, match="channel by channel"):
        table.open_source(path)
