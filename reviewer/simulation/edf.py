"""Writes a simulation as EDF+C, and recognises such a file."""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from reviewer.atomic import replacing
from reviewer.errors import ReviewerError
from reviewer.methods import blas
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.synthesis import chunks
from reviewer.simulation.truth import ECG, Truth, plan
from reviewer.simulation.vigilance import START

_PATIENT = "X X X Simulated"
# Spelt out, because strftime would name the month in the user's language.
_RECORDING = "Startdate 15-JAN-2024 X X Seizure_Reviewer_simulator"
_IDENTITY = f"{'0':8}{_PATIENT:80}{_RECORDING:80}".encode("ascii")
_STEPS_PER_UV = 10
_MOST_STEPS = 32767
_TIMEKEEPING_BYTES = 12


def is_simulated(path: Path) -> bool:
    """Return whether the file's header names the simulator. A file that cannot be read gives False."""
    try:
        # Opening a pipe would wait for a writer.
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_IDENTITY)) == _IDENTITY
    except OSError:
        return False


def write_edf(
    scenario: Scenario,
    path: Path,
    *,
    progress: Callable[[float], None] | None = None,
    truth: Truth | None = None,
) -> Truth:
    """Stream the scenario to ``path``, which may replace only an empty file or an earlier simulation.

    ``progress`` is given the fraction done, ending with 1. If it raises, the old file stays as it was.
    ``truth`` replaces the contacts and events that the scenario would draw.
    """
    truth = truth or plan(scenario)
    annotations = _annotations(scenario, truth)
    annotation_samples = (_TIMEKEEPING_BYTES + max(map(len, annotations.values())) + 1) // 2
    # The matrices are small: further threads would only spin, doubling the CPU time for no gain.
    with replacing(path) as scratch, scratch.open("wb") as file, blas.one_thread():
        _refuse_to_destroy(path)
        file.write(_header(scenario, truth, annotation_samples))
        second = 0
        for chunk in chunks(scenario, truth):
            chunk *= _STEPS_PER_UV
            np.clip(np.rint(chunk, out=chunk), -_MOST_STEPS, _MOST_STEPS, out=chunk)
            for start in range(0, chunk.shape[1], scenario.rate_hz):
                file.write(chunk[:, start : start + scenario.rate_hz].astype("<i2").tobytes())
                timekeeping = f"+{second}\x14\x14\0".encode("ascii")
                file.write((timekeeping + annotations.get(second, b"")).ljust(2 * annotation_samples, b"\0"))
                second += 1
            if progress:
                progress(second / scenario.duration_s)
        # A long write leaves time for a real recording to be put there.
        _refuse_to_destroy(path)
    return truth


def _refuse_to_destroy(path: Path) -> None:
    if path.exists() and not (path.is_file() and (path.stat().st_size == 0 or is_simulated(path))):
        raise ReviewerError(f"{path}: exists and is not a simulated recording. Choose another name.")


def _annotations(scenario: Scenario, truth: Truth) -> dict[int, bytes]:
    """Return the time-stamped annotation lists of each record that has any."""
    by_record: dict[int, bytes] = defaultdict(bytes)
    for time_s, text in _notes(scenario, truth):
        by_record[int(time_s)] += f"+{time_s:.3f}\x14{text}\x14\0".encode()
    return by_record


def _notes(scenario: Scenario, truth: Truth) -> list[tuple[float, str]]:
    """Return what a technologist would have typed, as seconds and texts in order of time.

    The answers themselves stay out of the file.
    """
    random = scenario.random("notes")
    # Readers sort notes of equal time by their text, so only the first one may be at zero.
    typed = [
        (max(time_s, 0.5), state.name.capitalize()) for time_s, state in truth.hypnogram(scenario).changes
    ]
    typed += [(each.onset_s + random.uniform(8, 20), "Patient button") for each in truth.clinical_seizures]
    for span in truth.routine.eyes_open if truth.routine else ():
        typed += [(span.onset_s, "Eyes open"), (span.end_s, "Eyes closed")]
    movements = [each for each in truth.artefacts if each.kind == "movement"]
    typed += [(each.onset_s + 1, "Patient moving") for each in movements[::3]]
    return [(0.0, "Simulated recording"), *sorted(typed)]


def _header(scenario: Scenario, truth: Truth, annotation_samples: int) -> bytes:
    most_uv = _MOST_STEPS / _STEPS_PER_UV
    scale = ("uV", -most_uv, most_uv, -_MOST_STEPS, _MOST_STEPS)
    signals: list[tuple[object, ...]] = [
        *((contact.name, truth.transducer, *scale, "", scenario.rate_hz, "") for contact in truth.contacts),
        (ECG, "Skin electrode", *scale, "", scenario.rate_hz, ""),
        ("EDF Annotations", "", "", -1, 1, -32768, 32767, "", annotation_samples, ""),
    ]
    fields: list[tuple[object, int]] = [
        (f"{START:%d.%m.%y}", 8),
        (f"{START:%H.%M.%S}", 8),
        (256 * (len(signals) + 1), 8),
        ("EDF+C", 44),
        (scenario.duration_s, 8),
        (1, 8),
        (len(signals), 4),
    ]
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        fields += [(signal[column], width) for signal in signals]
    return _IDENTITY + "".join(str(value).ljust(width) for value, width in fields).encode("ascii")
