"""Unattended analysis of many studies. It writes their detections and a summary, and fills the cache for the window."""

from reviewer.batch.folder import Folder
from reviewer.batch.outcome import Outcome, Status
from reviewer.batch.running import Batch

__all__ = ["Batch", "Folder", "Outcome", "Status"]
