"""The ANT decoder, the only user of antio. It is a process of its own, and imports nothing else of this program."""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_BLOCK_VALUES = 1 << 19
_LONGEST_REQUEST_S = 300
_NO_CRASH_DIALOG = 0x2
_IMPOSSIBLE_UV = 3e6
"""No amplifier gives this much. On Windows the library is silent about a damaged block, but its noise is this large."""


def serve() -> None:
    """Answer pickled requests until the input ends. Whatever the C library prints goes to standard error."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(_NO_CRASH_DIALOG)
    with os.fdopen(os.dup(0), "rb") as requests, os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while requests.peek(1):
            request = pickle.load(requests)
            faulthandler.dump_traceback_later(_LONGEST_REQUEST_S, exit=True)
            answer = _answer(*request)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)
            answers.flush()


def _answer(file: str, *wanted: Any) -> Any:
    from antio.libeep import InputCNT, pyeep

    path = Path(file)
    # On Windows the library cannot open a path with letters outside ASCII.
    os.chdir(path.parent)
    try:
        cnt = InputCNT(pyeep.read(path.name))
        return _samples(cnt, *wanted) if wanted else _header(cnt)
    finally:
        os.chdir(Path(sys.executable).anchor)


def _header(cnt: Any) -> dict[str, Any]:
    return {
        "channels": [cnt.get_channel(i, encoding="latin-1") for i in range(cnt.get_channel_count())],
        "count": cnt.get_sample_count(),
        "start": cnt.get_start_time_and_fraction(),
        "triggers": [cnt.get_trigger(i) for i in range(cnt.get_trigger_count())],
        "patient": cnt.get_patient_info(encoding="latin-1")[:2],
    }


def _samples(cnt: Any, signals: list[int], first: int, stop: int) -> NDArray[np.float32]:
    samples = np.empty((len(signals), stop - first), np.float32)
    channels = range(cnt.get_channel_count())
    voltages = [cnt.get_channel(i, encoding="latin-1")[1].lower() in ("uv", "µv") for i in channels]
    step = max(_BLOCK_VALUES // cnt.get_channel_count(), 1)
    for begin in range(first, stop, step):
        end = min(begin + step, stop)
        # As a list, because antio never frees the memory of the arrays that it returns.
        block = np.array(cnt.get_samples(begin, end), np.float32).reshape(end - begin, -1)
        if np.abs(block[:, voltages]).max(initial=0) > _IMPOSSIBLE_UV:
            print("impossible voltage", file=sys.stderr, flush=True)
        samples[:, begin - first : end - first] = block[:, signals].T
    return samples


if __name__ == "__main__":
    serve()
