"""What people said about a recording, its undo history and its file. Nothing here imports an analysis."""

from reviewer.review.events import Detection, Event, Mark
from reviewer.review.file import ReviewFile
from reviewer.review.opinions import Verdict
from reviewer.review.review import Review, Viewing

__all__ = ["Detection", "Event", "Mark", "Review", "ReviewFile", "Verdict", "Viewing"]
