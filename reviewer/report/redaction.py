"""Taking the patient's names and codes, files' names and dates out of a report's text, and nothing else."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.analyses.table import TYPES
from reviewer.anatomy import Implant
from reviewer.recording import Recording
from reviewer.recording.patient import is_placeholder
from reviewer.report import facts, identifiers
from reviewer.report.identifiers import SIGN, folded
from reviewer.report.ordinary_words import NEGATIONS, is_ordinary
from reviewer.review import Review
from reviewer.review.events import IMPORTED_BY, is_seizure
from reviewer.review.onset_reading import ONSET_PATTERNS, group_names
from reviewer.review.report_form import CLASSIFICATIONS, DETAILS, Figure, MapFigure

BLANK = "•••"
_TITLE = re.compile(r"(?<!\w)(?:(?:mrs?|miss|mx|herr|frau|mme|mrn|id)[.:]? |#)$")
_CONTEXT = 120
_WORDS_BEFORE, _WORDS_AFTER = re.compile(r"(?:\S+ ){0,3}\S*\Z"), re.compile(r"\S*(?: \S+){0,3}")
_ANOTHER_FILE = f"{IMPORTED_BY}another file"


@dataclass(frozen=True)
class Replacement:
    """A place in the users' text that may identify the patient, and what was done with it."""

    before: str
    found: str
    after: str
    is_blanked: bool
    word: str = ""
    """The word that the reader must decide on, if it may as well be part of a finding here."""


class Redaction:
    """A filter that blanks the names in the header, the form and the files' names. It knows no other name.

    A name that is also a word of the clinic is blanked only where it stands as a name, until the reader has decided.
    """

    def __init__(self, recording: Recording, review: Review) -> None:
        typed, given = facts.typed_details(recording, review.report), facts.file_details(recording)
        paths = [recording.path, *(source.path for source, _ in recording.placed_files)]
        files = {recording.name, *(path.name for path in paths if path)}
        folders = {str(path.absolute().parent) for path in paths if path}
        names = [
            text for text in (given["name"], typed["name"], typed["referrer"]) if not is_placeholder(text)
        ]
        codes = [text for text in (given["code"], typed["code"]) if not is_placeholder(text)]
        days = [one[key] for one in (given, typed) for key in ("birth_date", "recorded")]
        header = re.sub(r"\d\d-[A-Za-z]{3}-\d{4}", " ", recording.patient)  # Or MAY would blank each "may".
        others = [*header.split(), *codes, *(Path(name).stem for name in files)]

        self.replacements: dict[Replacement, None] = {}
        """All that has been found so far, in order."""
        self._choices = review.report.blanked_words
        self._channels = {folded(channel.name)[0] for channel in recording.channels}
        self._named = {word for text in names for word in identifiers.words_in(text)}
        self._named |= {folded(code)[0] for code in codes if code.isalnum() and len(code) > 1}
        # Files are often named for what they hold, so a word of the clinic in a file's name is nobody's name.
        self._guessed = {
            word
            for text in others
            for word in identifiers.words_in(text) - self._named
            if not (self._is_ordinary(word) or is_placeholder(word)) and (len(word) > 2 or not word.isascii())
        }
        self._words = {
            word: re.compile(identifiers.word_pattern(word)) for word in self._named | self._guessed
        }
        self._files = _exactly([*folders, *(name for name in files if Path(name).suffix)])
        self._certain = [
            *self._files,
            *_exactly(day[:10] for day in days if len(day) > 5),
            *map(re.compile, identifiers.DATES),
            *map(re.compile, identifiers.date_patterns(days)),
            *(re.compile(one) for text in (*codes, *names) for one in identifiers.number_patterns(text)),
        ]

    def of_any_text(self, text: str) -> str:
        """Blank only the files' whole names and folders, so that the program's own sentences stay whole."""
        return self._blanked(text, _places(self._files, text))

    def of_free_text(self, text: str) -> str:
        """Blank all that identifies the patient in a text that somebody typed."""
        return self._blanked(text, _places(self._certain, text), self._names_in(text))

    def of_warning(self, text: str) -> str:
        """Blank what a warning of the program's quotes, which is dates, files' names and text from the files."""
        quoted = re.sub(
            r"“.*?”|(?<!\w)'.*?'(?!\w)|\".*?\"|\S+\.\w{2,5}\b|^[^\s:]+:",
            lambda found: self.of_free_text(found[0]),
            self._blanked(text, _places(self._certain, text)),
        )
        sure = [place for place in self._names_in(quoted) if not place[3]]
        return self._blanked(quoted, [], sure)

    @property
    def questions(self) -> list[str]:
        """The words found so far that may be a name or a finding, and on which the reader has not decided."""
        return list(
            dict.fromkeys(o.word for o in self.replacements if o.word and o.word not in self._choices)
        )

    def warnings(self) -> list[str]:
        """Return a warning for each word on which the reader has not decided."""
        first = {one.word: one for one in reversed(self.replacements)}
        return [
            f"“{one.found}” may be the patient’s name or ID, or part of a finding. It is "
            f"{'blanked' if one.is_blanked else 'kept'} in “{one.before}{one.found}{one.after}”. "
            "Decide in the window’s preview of the report."
            for one in map(first.__getitem__, self.questions)
        ]

    def of_review(self, review: Review) -> Review:
        clean, form = self.of_free_text, review.report
        groups = self._of_groups(group_names(mark.reading for mark in review.marks))
        marks = (
            replace(
                mark,
                note=clean(mark.note),
                type=mark.type if mark.type in TYPES or is_seizure(mark) else clean(mark.type),
                by=_ANOTHER_FILE if mark.is_imported else mark.by,
                opinions=tuple(
                    replace(one, by=_ANOTHER_FILE) if one.is_imported else one for one in mark.opinions
                ),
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
            texts={
                key: text if text in CLASSIFICATIONS else clean(text)
                for key, text in form.texts.items()
                if key not in DETAILS
            },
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
            positions = replace(positions, labels={n: clean(t) for n, t in positions.labels.items()})
        return replace(implant, places=places, positions=positions)

    def _of_figure(self, figure: Figure) -> Figure:
        figure = replace(figure, caption=self.of_free_text(figure.caption))
        if isinstance(figure, MapFigure):  # A group's name is quoted in it.
            when = re.sub("“.*”", lambda quoted: self.of_free_text(quoted[0]), figure.when)
            return replace(figure, when=when)
        return replace(figure, montage=self.of_free_text(figure.montage))

    def _of_groups(self, names: Iterable[str]) -> dict[str, str]:
        """Return each group's name as it is printed. Names that would become alike are numbered, to stay apart."""
        clean = {name: self.of_free_text(name) for name in names}
        counts = Counter(clean.values())
        return {
            name: text if counts[text] == 1 else f"{text} ({number})"
            for number, (name, text) in enumerate(clean.items(), start=1)
        }

    def _is_ordinary(self, word: str) -> bool:
        return is_ordinary(word) or word in self._channels or (word.isdigit() and len(word) < 5)

    def _names_in(self, text: str) -> Iterator[tuple[int, int, bool, str]]:
        """Yield each name's start and end, whether it is to be blanked, and its word if that is in doubt."""
        plain, places = folded(text)
        hits = [
            (places[found.start()], places[found.end() - 1] + 1, word, found[0])
            for word, pattern in sorted(self._words.items())
            for found in pattern.finditer(plain)
            # Norma's inflections do not include "normal".
            if found[0] == word or not self._is_ordinary(found[0]) or _TITLE.search(plain[: found.start()])
        ]
        for start, end, word, spelt in hits:
            written, is_word = text[start:end], self._is_ordinary(spelt)
            between = (" ",) if word in NEGATIONS else (" ", ", ", "-", "_")
            is_beside_name = not written.islower() and any(
                (text[end:first] in between or text[last:start] in between)
                and other != word
                and not text[first:last].islower()
                and not (word in NEGATIONS and self._is_ordinary(other))
                for first, last, other, _ in hits
            )
            is_sure = not is_word and not written.islower() and word in self._named
            if is_sure or is_beside_name or _TITLE.search(text[:start].lower()):
                yield start, end, True, ""
            else:
                yield start, end, self._choices.get(word, not is_word), word

    def _blanked(
        self, text: str, certain: Sequence[tuple[int, int]], names: Iterable[tuple[int, int, bool, str]] = ()
    ) -> str:
        """Blank these places, of which overlapping ones count as one, and keep a record of each."""
        joined: list[tuple[int, int, bool, str]] = []
        for start, end, is_blanked, word in sorted([*((*place, True, "") for place in certain), *names]):
            if joined and start < joined[-1][1]:
                first, last, was_blanked, other = joined.pop()
                start, end, is_blanked, word = (
                    first,
                    max(end, last),
                    is_blanked or was_blanked,
                    other and word,
                )
            joined.append((start, end, is_blanked, word))
        for start, end, is_blanked, word in joined:
            before, after = _WORDS_BEFORE.search(text[:start][-_CONTEXT:]), _WORDS_AFTER.match(text[end:])
            one = Replacement(
                before[0] if before else "", text[start:end], after[0] if after else "", is_blanked, word
            )
            self.replacements[one] = None
        for start, end, is_blanked, _ in reversed(joined):
            if is_blanked:
                text = text[:start] + BLANK + text[end:]
        return text


def _exactly(texts: Iterable[str]) -> list[re.Pattern[str]]:
    return [re.compile(rf"(?<!{SIGN}){re.escape(folded(one)[0])}(?!{SIGN})") for one in texts if len(one) > 2]


def _places(patterns: Iterable[re.Pattern[str]], text: str) -> list[tuple[int, int]]:
    """Return the start and the end in ``text`` of every match."""
    plain, places = folded(text)
    return [(places[one.start()], places[one.end() - 1] + 1) for p in patterns for one in p.finditer(plain)]
