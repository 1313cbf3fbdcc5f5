"""One block on another machine: what is sent there, and what is checked before it is computed."""

import functools
import pickle
import socket
import threading
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from reviewer.engine import compute
from reviewer.engine.feature import Feature, Output
from reviewer.engine.plan import Block, Plan
from reviewer.errors import ReviewerError
from reviewer.methods import blas
from reviewer.recording import Recording, open_recording

_DISTRIBUTIONS = ("seizure-reviewer", "numpy", "scipy", "numba", "mne")
_KEPT_OPEN = 4
_opening = threading.Lock()


def pack(plan: Plan, block: Block, features: Sequence[Feature], turn: str) -> bytes:
    """Serialise all that a worker needs but the samples. Blocks of one ``turn`` share its open recording."""
    recording = plan.recording
    if recording.path is None or recording.fingerprint is None:
        raise ReviewerError(f"{recording.name} is not in a file that a cluster's workers could open.")
    study = (str(recording.path.absolute()), recording.fingerprint, turn)
    # The work is wrapped once more, so that other code can refuse it without having to understand it.
    work = pickle.dumps((plan.channels, block, features))
    return pickle.dumps((study, _releases(), _methods(features), work))


def compute_packed(packed: bytes) -> list[Output]:
    """Compute a packed block on a worker, and return the outputs in the order of the features."""
    study, releases, methods, work = pickle.loads(packed)
    _require_same(releases, _releases())
    channels, block, features = pickle.loads(work)
    _require_same(methods, _methods(features))
    with _opening:
        recording = _reopen(*study)
    outputs = compute.compute_block(recording, channels, block, features)
    return [outputs[feature] for feature in features]


@functools.cache
def _releases() -> dict[str, str]:
    return {name: version(name) for name in _DISTRIBUTIONS}


def _methods(features: Sequence[Feature]) -> dict[str, str]:
    own = {f"the {type(feature).__name__} feature": str(feature.version) for feature in features}
    return {"the engine": str(compute.VERSION), **own}


def _require_same(clients: Mapping[str, str], own: Mapping[str, str]) -> None:
    for name, wanted in clients.items():
        if own.get(name) != wanted:
            raise ReviewerError(
                f"The worker on {socket.gethostname()} has version {own.get(name)} of {name}, but this "
                f"computer has {wanted}. Install the same versions on both, and restart the worker."
            )


@functools.lru_cache(_KEPT_OPEN)
def _reopen(path: str, fingerprint: str, _turn: str) -> Recording:
    """Open a recording on a worker. The user's corrections need not be applied: they travel with the channels."""
    worker = f"The worker on {socket.gethostname()}"
    try:
        recording = open_recording(Path(path))
    except ReviewerError as error:
        raise ReviewerError(
            f"{worker} cannot open the recording, which it must see at the same path: {error}"
        ) from None
    if recording.fingerprint != fingerprint:
        raise ReviewerError(
            f"{worker} finds another recording at {path}. It has changed, or that is a copy and not the same file."
        )
    blas.one_thread()  # For good: a worker's other threads may be in the middle of a block.
    return recording
