"""Many studies, unattended: their detections, a table of how each fared, and a cache ready for the window."""

from reviewer.batch.folder import Folder
from reviewer.batch.outcome import Outcome, Status
from reviewer.batch.running import Batch

__all__ = ["Batch", "Folder", "Outcome", "Status"]
