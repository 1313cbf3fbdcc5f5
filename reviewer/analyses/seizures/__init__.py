"""From features and thresholds to detections. Nothing here reads a sample, so a slider is instant."""

from reviewer.analyses.seizures.detector import Detection, Detector, Findings

__all__ = ["Detection", "Detector", "Findings"]
