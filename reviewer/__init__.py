"""Seizure Reviewer's public API. The subpackages are private, and may change at any time."""

from typing import TYPE_CHECKING, Any

from reviewer.errors import ReviewerError

if TYPE_CHECKING:
    from reviewer.api import (
        contacts,
        detect,
        find_patterns,
        find_spikes,
        from_mne,
        localize,
        open_recording,
        phase_slope_index,
    )

__all__ = [
    "ReviewerError",
    "contacts",
    "detect",
    "find_patterns",
    "find_spikes",
    "from_mne",
    "localize",
    "open_recording",
    "phase_slope_index",
]


def __getattr__(name: str) -> Any:
    """Import numpy, scipy and numba only when they are needed."""
    if name not in __all__:
        raise AttributeError(f"module 'reviewer' has no attribute {name!r}")
    from reviewer import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
