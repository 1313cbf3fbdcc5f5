"""A study: one recording with its review and its results. The window, the commands and Python are its clients."""

from reviewer.study.opening import open_study, with_stored_corrections
from reviewer.study.study import Change, Study

__all__ = ["Change", "Study", "open_study", "with_stored_corrections"]
