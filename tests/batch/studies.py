"""Small recordings, which their lengths tell apart."""

from pathlib import Path

from tests import edf_files


def write(name, seconds=120, *, channels=4, **options):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    return edf_files.write_microvolts(
        path, edf_files.noise(channels, seconds, 128, seed=seconds), 128, **options
    )


def length_in(row):
    """The recording's length, as the row's file of detections states it."""
    return float(Path("out", row["file"]).read_text().split()[-1])
