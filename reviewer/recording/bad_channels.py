"""The search for channels that look flat, clipped or noisy, at moments spread over the recording."""

import threading

import numpy as np

from reviewer.methods import quality
from reviewer.recording.recording import Recording

_MOMENTS, _MOMENT_S = 12, 2.0


def propose_bad_channels(recording: Recording, cancel: threading.Event) -> dict[str, str]:
    """Return a word for the fault of each doubtful EEG channel. These are proposals: nothing is marked."""
    groups: dict[tuple[str, float], list[str]] = {}
    for channel in recording.channels:
        if channel.kind.is_brain:
            groups.setdefault((channel.kind, channel.rate_hz), []).append(channel.name)
    proposals: dict[str, str] = {}
    for (_, rate_hz), names in groups.items():
        moments = []
        for start_s in recording.moments(_MOMENTS, _MOMENT_S):
            if cancel.is_set():
                return {}
            data = recording.read(start_s, start_s + _MOMENT_S, names).data
            if data.shape[1] >= 16:
                moments.append(quality.quality_measures(data, rate_hz))
        faults = quality.lasting_faults(np.array(moments)) if moments else []
        proposals |= {name: fault for name, fault in zip(names, faults, strict=False) if fault}
    return proposals
