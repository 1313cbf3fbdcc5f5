"""Which of a growing recording's detections are new."""

from collections.abc import Iterable

from reviewer.review import Detection


class SeenDetections:
    """Each detection as it first appeared. One that lengthens is no news, but one that splits off from it is."""

    def __init__(self) -> None:
        self._first_sights: list[Detection] = []

    def add(self, detections: Iterable[Detection]) -> list[Detection]:
        """Returns those that are new."""
        new = [found for found in detections if not any(map(found.overlaps, self._first_sights))]
        self._first_sights += new
        return new
