"""One patient's many files as one recording."""

from reviewer.recording.joining.files import open_files, open_path

__all__ = ["open_files", "open_path"]
