"""Recognises sleep stages, in a table's column or among other annotations, and joins their epochs."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from reviewer.importing.model import Item
from reviewer.importing.time_axis import ROUNDING_S
from reviewer.recording.tables import TextTable, key
from reviewer.review.sleep import STAGES, UNSTAGED, WAKE

UNSCORED = "unscored"
_EPOCH_S = 30.0
_MANY_ROWS = 20
_NAMES = {
    name: stage
    for stage, names in {
        WAKE: "w wk wake awake wakefulness wach éveil",
        "sleep_n1": "n1 s1 nrem1 nonrem1",
        "sleep_n2": "n2 s2 nrem2 nonrem2",
        "sleep_n3": "n3 s3 nrem3 nonrem3 n4 s4 nrem4 nonrem4 sws deep slowwave",
        "sleep_rem": "r rem",
        UNSTAGED: "s sleep asleep nrem nonrem light",
        UNSCORED: "? u uns unscored notscored unknown undefined m mt movement movementtime a art artefact artifact",
    }.items()
    for name in names.split()
}
_NUMBERS = {"0": WAKE, "1": "sleep_n1", "2": "sleep_n2", "3": "sleep_n3", "4": "sleep_n3", "5": "sleep_rem"}
_NUMERALS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_NUMBER = re.compile(r"(-?\d)(?:[.,]0+)?")
_HEADING = re.compile(r"(sleep)?(stages?|staging)\w*|sleepscor(e|ing)|hypno(gram)?|(schlaf)?stadium|stade")


def stage_named(text: str) -> str | None:
    """Return the stage that a text names in a hypnogram, ``UNSCORED``, or None if it names none."""
    if text in STAGES or text == UNSCORED:
        return text
    if number := _NUMBER.fullmatch(text):
        return _NUMBERS.get(number[1], UNSCORED)
    if "?" in text:
        return UNSCORED if key(text) in ("", "stage", "sleepstage") else None
    name = re.sub(r"^(sleep)?stage|(?<=.)sleep$|^sleep(?=.)", "", key(text))
    return _NAMES.get(name) or _NUMBERS.get(_NUMERALS.get(name, name))


def is_stage_heading(heading: str) -> bool:
    return bool(_HEADING.fullmatch(key(heading)))


def are_stages(heading: str, cells: Collection[str]) -> bool:
    """Tell whether a column names stages. Numbers do so only under a heading that says it."""
    if is_stage_heading(heading):
        return any(map(stage_named, cells))
    named = [None if _NUMBER.fullmatch(cell) else stage_named(cell) for cell in cells]
    return all(named) and bool({WAKE, "sleep_n2"} & set(named))


def is_hypnogram(table: TextTable, column: int, onset: int, duration: int | None, end: int | None) -> bool:
    """Tell a hypnogram from a list of seizures that gives the stage of each: its rows follow on from each other."""
    name = table.path.name.casefold()
    if re.search("hypno|stag|sleep", name) and not re.search("seiz|sz", name):
        return True
    if len(table.rows) >= _MANY_ROWS and is_stage_heading(table.headings[column]):
        return True
    following = 0
    for row, after in pairwise(table.rows):
        try:
            began, next_began = (float(one.text(onset).replace(",", ".")) for one in (row, after))
            ended = float(row.text(end).replace(",", ".") or "nan")
            lasted = float(row.text(duration).replace(",", ".") or (ended - began if end else _EPOCH_S))
            following += abs(began + lasted - next_began) <= 1
        except ValueError:
            following += row.text(end) == after.text(onset)
    return 2 * following >= max(len(table.rows) - 1, 1)


def with_bouts(items: Sequence[Item], warnings: list[str]) -> list[Item]:
    """Return the items with each run of one stage's epochs as one, and without the epochs that are not scored.

    An epoch with no duration lasts until the next, and the last such for 30 s.
    """
    stages = _stages_of(items, warnings)
    epochs = sorted(stages, key=lambda index: items[index].entry.onset_s)
    bouts: list[Item] = []
    for index, after in pairwise([*epochs, -1]):
        entry, stage = items[index].entry, stages[index]
        length_s = entry.duration_s or (_EPOCH_S if after < 0 else items[after].entry.onset_s - entry.onset_s)
        end_s, first = entry.onset_s + length_s, items[index]
        if stage == UNSCORED or not length_s:
            continue
        if bouts and bouts[-1].entry.type == stage and entry.onset_s <= bouts[-1].entry.end_s + ROUNDING_S:
            first = bouts.pop()
        length_s = round(max(end_s, first.entry.end_s) - first.entry.onset_s, 7)
        text = first.entry.text if first.label in STAGES else stage
        bouts.append(
            Item(replace(first.entry, duration_s=length_s, type=stage, text=text), stage, first.line)
        )
    return [*(item for index, item in enumerate(items) if index not in stages), *bouts]


def _stages_of(items: Sequence[Item], warnings: list[str]) -> dict[int, str]:
    """Return the stages by their items' places.

    Among other annotations "R" or "N1" may mean anything, so such a name counts only beside another stage's.
    """
    names = {label: stage_named(label) for label in {item.label for item in items}}
    plain = {stage for label, stage in names.items() if stage and not _NUMBER.fullmatch(label)}
    is_scoring = bool(plain & {"sleep_n1", "sleep_n2", "sleep_n3"}) and bool(plain & {WAKE, "sleep_rem"})
    stages = {}
    for index, item in enumerate(items):
        stage, label, entry = names[item.label], item.label, item.entry
        if stage is None or entry.type not in ("note", UNSCORED, *STAGES):
            continue
        says_so = entry.type != "note" or key(label).startswith("sleepstage")
        is_word = stage != UNSCORED and not _NUMBER.fullmatch(label)
        is_stretch = entry.duration_s > 0 and len(label) > 2
        if says_so or (is_word and (is_scoring or is_stretch)) or (is_scoring and label == "?"):
            stages[index] = stage
    numbers = {index: found[1] for index in stages if (found := _NUMBER.fullmatch(items[index].label))}
    if numbers:
        rest = "4 as N3 and 5 as REM"
        if "5" not in numbers.values():
            rest = "and 4, which may be N3 or REM, as asleep"
            stages |= {index: UNSTAGED for index, number in numbers.items() if number == "4"}
        warnings.append(
            f"The stages are numbers: 0 is read as awake, 1 to 3 as N1 to N3, {rest}. "
            "If they mean otherwise, undo this and write W, N1, N2, N3 and R."
        )
    return stages
