"""The BIDS sidecars of a recording: its channels' kinds, its contacts' positions, its events and its start."""

from reviewer.recording.bids.sidecars import Sidecars, read_sidecars

__all__ = ["Sidecars", "read_sidecars"]
