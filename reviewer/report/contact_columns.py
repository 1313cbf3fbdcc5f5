"""The table of contacts in the words and columns that the report and the window show."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from reviewer.analyses.onset.contact_table import ContactTable
from reviewer.analyses.onset.ranking import TITLES, VOTERS
from reviewer.anatomy.places import Place, Tissue
from reviewer.export.table import Cell
from reviewer.review.onset_reading import Zone

REGION = "Region"
_MOST_DECIMALS = 4


@dataclass(frozen=True)
class ContactColumn:
    """One column for people to read, with a value and a text for each of the table's rows."""

    heading: str
    unit: str
    meaning: str
    values: Sequence[Cell]
    """What the column is sorted by, which is NaN where it is unknown."""
    texts: Sequence[str]
    largest_first: bool = False
    strong: Collection[int] = ()
    """The rows that stand out."""
    doubt: str = ""
    """A word for why its method is doubted, if it is."""

    def order(self, *, reverse: bool = False) -> list[int]:
        """Return the rows from the strongest on, or reversed. Unknown ones are always last, and G2 is before G10."""
        known = [n for n, value in enumerate(self.values) if isinstance(value, str) or not math.isnan(value)]
        known.sort(key=lambda n: _sort_key(self.values[n]), reverse=reverse != self.largest_first)
        return list(dict.fromkeys([*known, *range(len(self.values))]))


def contact_columns(table: ContactTable) -> list[ContactColumn]:
    """Return the columns that are known for any contact, the contact's name first."""
    names, leads = [str(row["channel"]) for row in table.rows], [bool(row["leads"]) for row in table.rows]
    zones = [_zone_place(table, n) for n in range(len(names))]
    columns = [
        ContactColumn("Contact", "", "A click shows its trace.", names, names),
        ContactColumn(
            "Leads",
            "",
            "Whether it is a stable leader.",
            [float(one) for one in leads],
            ["Yes" if one else "" for one in leads],
            largest_first=True,
            strong=[n for n, one in enumerate(leads) if one],
        ),
        ContactColumn(
            "Reader’s zone",
            "",
            "The onset contacts and the early spread that the reader marked.",
            zones,
            list(map(table.zone_words, table.rows)),
        ),
    ]
    if table.voters:
        firsts = [table.near_the_top(method) for method in table.voters]
        votes = [sum(name in own for own in firsts) for name in names]
        texts = [f"{count} of {len(firsts)}" for count in votes]
        meaning = "How many of the methods that have a vote put it in their first five."
        columns.insert(2, ContactColumn("Methods", "agreeing", meaning, votes, texts, largest_first=True))
    if table.has("region") or table.has("tissue"):
        columns.insert(2, _regions(table))
    if table.has("first_change_s"):
        meaning = "When it first leaves its baseline, in seconds from the marked onset."
        column = _numbers(table, "first_change_s", "First change", "(s)", meaning, "{:+.2f}".format)
        columns.append(replace(column, doubt=table.first_change_doubt))
    methods = sorted(table.doubts, key=lambda method: method not in VOTERS)
    columns += [_method(table, method, names) for method in methods if method != "pdc"]
    if table.has("spikes_per_min"):
        meaning = "Its spikes a minute, outside seizures."
        column = _numbers(
            table, "spikes_per_min", "Spikes", "a minute", meaning, _speller(table, "spikes_per_min")
        )
        columns.append(replace(column, largest_first=True))
    if "pdc" in methods:
        columns.append(_method(table, "pdc", names))
    return columns


def _regions(table: ContactTable) -> ContactColumn:
    texts = [
        Place("", str(row["region"] or ""), Tissue(str(row["tissue"])) if row["tissue"] else None).words
        for row in table.rows
    ]
    meaning = "The grey matter that it lies in or near. A double click corrects it."
    return ContactColumn(REGION, "", meaning, [text or math.nan for text in texts], texts)


def _method(table: ContactTable, method: str, names: Sequence[str]) -> ContactColumn:
    meaning = "Rank 1 is the strongest, and the score is in brackets."
    if method not in VOTERS:
        meaning += " It has no vote."
    column = _numbers(table, f"{method}_rank", f"{TITLES[method]} rank", "(score)", meaning, "{:.0f}".format)
    scores, first = [row[f"{method}_score"] for row in table.rows], table.near_the_top(method)
    spell = _speller(table, f"{method}_score")
    texts = [
        f"{rank}  ({spell(score)})" if isinstance(score, float) else rank
        for rank, score in zip(column.texts, scores, strict=True)
    ]
    strong = [n for n, name in enumerate(names) if name in first]
    return replace(column, texts=texts, strong=strong, doubt=table.doubts[method])


def _numbers(
    table: ContactTable, key: str, heading: str, unit: str, meaning: str, spell: Callable[[float], str]
) -> ContactColumn:
    values = [value if isinstance(value := row[key], float) else math.nan for row in table.rows]
    texts = ["–" if math.isnan(value) else spell(value) for value in values]
    return ContactColumn(heading, unit, meaning, values, texts)


def _speller(table: ContactTable, key: str) -> Callable[[float], str]:
    """Return a function that gives all of a column's numbers the decimals of three digits of the largest."""
    largest = max((abs(value) for row in table.rows if isinstance(value := row[key], float)), default=0.0)
    decimals = min(max(2 - math.floor(math.log10(largest)), 0), _MOST_DECIMALS) if largest else 0
    return lambda value: f"{value:z,.{decimals}f}"


def _zone_place(table: ContactTable, row: int) -> float:
    """Return a number that puts the onset before the early spread, and in each the contact of most seizures first."""
    if not (zone := table.rows[row]["reader_zone"]):
        return math.nan
    seizures = float(table.rows[row][f"reader_{zone}_seizures"] or 0)
    return (zone == Zone.SPREAD) * (table.seizures + 1) - seizures


def _sort_key(value: Cell) -> tuple[float, str]:
    if isinstance(value, str):
        return 0.0, re.sub(r"\d+", lambda digits: digits[0].zfill(6), value.casefold())
    return value, ""
