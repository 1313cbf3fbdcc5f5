"""Which of a growing recording's detections are new."""

from collections.abc import Iterable

from reviewer.review import Detection


class SeenDetections:
    """The detections seen so far, as each first appeared. One that lengthens is not new, but one that splits off is."""

    def __init__(self) -> None:
        self._first_sights: list[Detection] = []

    def add(self, detections: Iterable[Detection]) -> list[Detection]:
        """Remember the detections that overlap none seen before, and return them."""
        new = [found for found in detections if not any(map(found.overlaps, self._first_sights))]
        self._first_sights += new
        return new
