"""Writers of small recordings in each format. Each holds ``RAMP`` at 100 Hz, as C3 and C4."""

import struct

import mne
import numpy as np
from scipy.io import savemat

RAMP = np.array([np.arange(2000), -np.arange(2000)])
FRAMES = RAMP.T.astype("<i2").tobytes()
NIHON_KOHDEN = b"EEG-1100C V01.00"


def brainvision(
    folder, *, markers=("New Segment,,1,1,0,20210302102030250000",), unit="µV", more="", names="night"
):
    (folder / "night.eeg").write_bytes(FRAMES)
    lines = "".join(f"Mk{number}={marker}\n" for number, marker in enumerate(markers, 1))
    (folder / "night.vmrk").write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n{lines}", encoding="cp1252"
    )
    (folder / "night.vhdr").write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile={names}.eeg\n"
        f"MarkerFile={names}.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
        f"SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n{more}\n"
        f"[Channel Infos]\nCh1=C3,,1,{unit}\nCh2=C4,,1,µV\n",
        encoding="utf-8",
    )
    return folder / "night.vhdr"


def persyst(folder, *, time="10:20:30", stamps="0=37230.25", comments="", channels="C3=1\nC4=2"):
    (folder / "night.dat").write_bytes(FRAMES)
    (folder / "night.lay").write_text(
        "[FileInfo]\nFile=C:\\Export\\night.dat\nFileType=Interleaved\nSamplingRate=100\nCalibration=1\n"
        f"WaveformCount=2\nDataType=0\n[Patient]\nID=77\nTestDate=2021.03.02\nTestTime={time}\n"
        f"[ChannelMap]\n{channels}\n[Comments]\n{comments}\n[SampleTimes]\n{stamps}\n"
    )
    return folder / "night.lay"


def nicolet(folder):
    (folder / "night.data").write_bytes(FRAMES)
    (folder / "night.head").write_text(
        "start_ts=2021-03-02 10:20:30.250\nnum_samples=2000\nsample_freq=100\nconversion_factor=1\n"
        "num_channels=2\nelec_names=[C3,C4]\npat_id=77\nsample_bytes=2\n"
    )
    return folder / "night.data"


def nihon_kohden(folder, *, starts=("210302102030", "210302102040"), notes=()):
    """Write two clips of 10 s. A note is its text, its elapsed time and its clock time."""

    def opening(size):
        return bytearray((NIHON_KOHDEN.ljust(0x91, b"\0") + struct.pack("<BI", 1, 0x400)).ljust(size, b"\0"))

    samples = opening(0x17FE)
    samples[0x411] = len(starts)
    for index, (start, clip) in enumerate(zip(starts, np.split(RAMP, len(starts), axis=1), strict=True)):
        struct.pack_into("<I", samples, 0x412 + 20 * index, len(samples))
        samples += b"\1TIME".ljust(0x14, b"\0") + bytes.fromhex(start)
        samples += struct.pack("<HI6xB", 0xC000 | 100, clip.shape[1] // 10, 2) + struct.pack("<B9xB9x", 4, 5)
        samples += np.vstack([np.round(clip * 10.24) + 32768, clip[:1] * 0]).T.astype("<u2").tobytes()
    log = opening(0x414)
    log[0x412] = len(notes)
    for text, elapsed, clock in notes:
        log += (text.encode("cp1252").ljust(20, b"\0") + f"{elapsed}({clock})".encode()).ljust(45, b"\0")
    (folder / "night.EEG").write_bytes(samples)
    (folder / "night.LOG").write_bytes(log)
    (folder / "night.PNT").write_bytes(opening(0x604) + b"77".ljust(100, b"\0"))
    (folder / "night.21E").write_text("[ELECTRODE]\n0004=C3\n0005=C4\n")
    return folder / "night.EEG"


def eeglab(folder, *, events=(), inside=False, trials=1):
    """Write an EEGLAB set. An event is its type, its latency from 1 and its length in samples."""
    if not inside:
        (folder / "night.fdt").write_bytes(RAMP.T.astype("<f4").tobytes())
    fields = {
        "setname": "night",
        "subject": "77",
        "nbchan": 2,
        "pnts": 2000,
        "trials": trials,
        "srate": 100.0,
    }
    fields["data"] = RAMP.astype("f4") if inside else "night.fdt"
    fields["chanlocs"] = np.array([("C3",), ("C4",)], [("labels", "O")])
    fields["event"] = (
        np.array(list(events), [("type", "O"), ("latency", "O"), ("duration", "O")]) if events else []
    )
    savemat(folder / "night.set", {"EEG": fields}, appendmat=False)
    return folder / "night.set"


def ramp_raw(repeats=1):
    info = mne.create_info(["C3", "C4"], 100.0, "eeg")
    info["subject_info"] = {"his_id": "77"}
    return mne.io.RawArray(np.tile(RAMP, repeats) * 1e-6, info, first_samp=300, verbose="error")


def fif(folder, raw=None, **options):
    (ramp_raw() if raw is None else raw).save(folder / "night.fif", verbose="error", **options)
    return folder / "night.fif"


WRITERS = [brainvision, persyst, nicolet, nihon_kohden, eeglab, fif]
