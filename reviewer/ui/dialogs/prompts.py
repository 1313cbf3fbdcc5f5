"""Small questions: a time to go to, and the reader's name."""

from PySide6.QtWidgets import QInputDialog, QWidget

from reviewer import wording
from reviewer.recording.text import ALPHABETS, choose_encoding, chosen_encoding
from reviewer.review.opinions import UNNAMED
from reviewer.review.reader_name import reader_name
from reviewer.review.readers import who_read
from reviewer.ui.models.session import Session


def go_to_time(parent: QWidget, session: Session) -> None:
    text, agreed = QInputDialog.getText(
        parent, "Go to", "A time such as 03:14:20 or Day 2 03:14, or seconds from the start:"
    )
    if agreed:
        recording = session.recording
        session.viewport.go_to(
            wording.read_clock(text, recording.start, recording.duration_s, near_s=session.viewport.cursor_s)
        )


def choose_alphabet(parent: QWidget) -> bool:
    """Ask for the alphabet of the notes, and return whether one was chosen."""
    encodings = {"Automatic": None} | {words: encoding for encoding, words in ALPHABETS.items()}
    now = next((place for place, one in enumerate(encodings.values()) if one == chosen_encoding()), 0)
    question = "For all notes and tables that don’t say how they are encoded:"
    words, agreed = QInputDialog.getItem(
        parent, "Alphabet of the notes", question, list(encodings), now, False
    )
    if agreed:
        choose_encoding(encodings[words])
    return agreed


def choose_reader(parent: QWidget, session: Session) -> str:
    """Ask who is reading, and return the name or nothing. The review's readers are offered, but none is filled in."""
    names = dict.fromkeys([reader_name() or "", *who_read(session.study.whole_review)])
    question = "Your name, as it is to stand on your verdicts and reports:"
    name, agreed = QInputDialog.getItem(parent, "Reader", question, [one for one in names if one != UNNAMED])
    return name.strip() if agreed else ""
