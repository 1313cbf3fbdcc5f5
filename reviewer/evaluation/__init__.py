"""Comparing detections with a reference: scores, and the curves for tuning a threshold."""
