"""Taking the patient's names and codes, files' names and dates out of a report's text."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reviewer.analyses.table import TYPES
from reviewer.anatomy import Implant
from reviewer.recording import Recording
from reviewer.report import facts
from reviewer.review import Review
from reviewer.review.events import IMPORTED_BY, is_seizure
from reviewer.review.onset_reading import ONSET_PATTERNS, group_names
from reviewer.review.report_form import Figure, MapFigure

BLANK = "•••"
_LETTER, _SIGN = r"[^\W\d_]", r"[^\W_]"
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?"
    r"|may(?! (?:be|have|not|also|reflect|represent|indicate|suggest)\b)"
    r"|june?|july?|aug(?:ust)?|sep(?:t(?:ember)?)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DAY, _YEAR = r"[0-3]?\d(?:st|nd|rd|th)?", r"(?:19|20)\d\d"
_DATES = (
    rf"(?<!\d){_YEAR}[-/.年]\d\d?[-/.月]\d\d?(?!\d)",
    rf"(?<![\d.])[0-3]?\d(?:/[0-3]?\d/|\.[01]?\d\.|-[0-3]?\d-(?=\d{{4}}))(?:{_YEAR}|\d\d)(?!\d)",
    rf"\b{_DAY}\.?[ -]?(?:of )?{_MONTH}(?:[ ,-]*{_YEAR})?\b",
    rf"\b{_MONTH}\.? (?:{_YEAR}|{_DAY}(?:,? {_YEAR})?)\b",
)
# Files are often named for what they hold, and a report without these words could not be read.
_CLINICAL = frozenset(
    re.findall(
        r"\w+",
        " ".join(TYPES.values()).lower()
        + " absences seizures spikes eeg ieeg seeg ecog scalp grid depth video sleep wake awake night day rest task"
        " run sub ses ictal interictal left right frontal temporal parietal occipital routine patient study"
        " recording epilepsy photic simulated the and",
    )
)


class Redaction:
    """A filter that blanks the names in the header, the form and the files' names. It knows no other name."""

    def __init__(self, recording: Recording, review: Review) -> None:
        typed = facts.typed_details(recording, review.report)
        given = facts.file_details(recording)
        paths = [recording.path, *(source.path for source, _ in recording.placed_files)]
        files = [recording.name, *(path.name for path in paths if path)]
        folders = [str(path.absolute().parent) for path in paths if path]
        whole = [*folders, *files, typed["code"], given["code"], typed["birth_date"], typed["recorded"][:10]]
        exact = [
            rf"(?<!{_SIGN}){re.escape(_fold(text)[0])}(?!{_SIGN})"
            for text in sorted(set(whole), key=len, reverse=True)
            if len(text) > 2
        ]
        named = _words([given["name"], given["code"], typed["name"], typed["code"]])
        header = re.sub(r"\d\d-[A-Za-z]{3}-\d{4}", " ", recording.patient)  # Or MAY would blank each "may".
        stems = _words([header, typed["referrer"], *(Path(name).stem for name in files)])
        stems = {word for word in stems - _CLINICAL if len(word) > 2 or not word.isascii()}
        self._anywhere = re.compile("|".join([*exact, *_DATES, *_patterns(named - _CLINICAL)]))
        self._in_free_text = re.compile("|".join([*exact, *_DATES, *_patterns(named | stems)]))

    def of_any_text(self, text: str) -> str:
        return _blanked(self._anywhere, text)

    def of_free_text(self, text: str) -> str:
        """Blank the single words of the files' names too, since they may be the patient's."""
        return _blanked(self._in_free_text, text)

    def of_review(self, review: Review) -> Review:
        clean, form = self.of_free_text, review.report
        groups = self._of_groups(group_names(mark.reading for mark in review.marks))
        marks = (
            replace(
                mark,
                note=clean(mark.note),
                type=mark.type if mark.type in TYPES or is_seizure(mark) else clean(mark.type),
                by=f"{IMPORTED_BY}another file" if mark.is_imported else mark.by,
                at="",
                reading=replace(
                    mark.reading,
                    group=groups.get(mark.reading.group, ""),
                    pattern=mark.reading.pattern
                    if mark.reading.pattern in ONSET_PATTERNS
                    else clean(mark.reading.pattern),
                ),
            )
            for mark in review.marks
        )
        form = replace(
            form,
            texts={key: clean(text) for key, text in form.texts.items()},
            figures=tuple(map(self._of_figure, form.figures)),
        )
        spikes = replace(review.spikes, named=tuple((clean(name), own) for name, own in review.spikes.named))
        return replace(
            review,
            marks=tuple(marks),
            conclusion=clean(review.conclusion),
            report=form,
            spikes=spikes,
            implant=self._of_implant(review.implant),
        )

    def _of_implant(self, implant: Implant) -> Implant:
        """Blank names in the regions that the reader typed, and in the labels of the user's table."""
        clean, positions = self.of_free_text, implant.positions
        places = {name: replace(place, region=clean(place.region)) for name, place in implant.places.items()}
        if positions:
            positions = replace(
                positions, labels={n: self.of_any_text(t) for n, t in positions.labels.items()}
            )
        return replace(implant, places=places, positions=positions)

    def _of_figure(self, figure: Figure) -> Figure:
        figure = replace(figure, caption=self.of_free_text(figure.caption))
        if isinstance(figure, MapFigure):  # A group's name is quoted in it.
            when = re.sub("“.*”", lambda quoted: self.of_free_text(quoted[0]), figure.when)
            return replace(figure, when=when)
        return figure

    def _of_groups(self, names: Iterable[str]) -> dict[str, str]:
        """Return each group's name as it is printed. Names that would become alike are numbered, to stay apart."""
        clean = {name: self.of_free_text(name) for name in names}
        counts = Counter(clean.values())
        return {
            name: text if counts[text] == 1 else f"{text} ({number})"
            for number, (name, text) in enumerate(clean.items(), start=1)
        }


def _words(texts: Iterable[str]) -> set[str]:
    text = " ".join(texts)
    text += " " + re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    folded = _fold(text)[0]
    words = {*re.findall(rf"{_SIGN}+", folded), *re.findall(rf"{_LETTER}{{3,}}", folded)}
    return {word for word in words if len(word) > (3 if word.isdigit() else 1) or _is_unspaced(word)}


def _patterns(words: set[str]) -> list[str]:
    def pattern(word: str) -> str:
        if _is_unspaced(word):
            return word
        if len(word) < 4:
            return rf"(?<!{_SIGN}){word}(?!{_SIGN})"
        # A header spells ü as ue or as u, and many languages inflect a name.
        spelt = re.sub(r"([aou])e?", r"\1e?", word)
        return rf"(?<!{_LETTER}){spelt}{_LETTER}{{0,{1 if word.isascii() else 3}}}(?!{_LETTER})"

    return [pattern(word) for word in sorted(words, key=len, reverse=True)]


def _is_unspaced(word: str) -> bool:
    """Tell whether a word is Chinese, Japanese, Korean or Thai, which set no space after a name."""
    return unicodedata.east_asian_width(word[0]) == "W" or "\u0e00" <= word[0] <= "\u0e7f"


def _fold(text: str) -> tuple[str, list[int]]:
    """Return the text without case or accents, and for each of its letters the place in ``text``."""
    letters = [
        (part, place)
        for place, letter in enumerate(text)
        for part in unicodedata.normalize("NFKD", letter.casefold())
        if not unicodedata.combining(part)
    ]
    return "".join(part for part, _ in letters), [place for _, place in letters]


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    folded, places = _fold(text)
    for found in reversed(list(pattern.finditer(folded))):
        text = text[: places[found.start()]] + BLANK + text[places[found.end() - 1] + 1 :]
    return text
