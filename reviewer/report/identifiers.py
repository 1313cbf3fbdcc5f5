"""Patterns that find a name, a number or a date however it is typed. They match text that is ``folded``."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from itertools import pairwise

LETTER, SIGN = r"[^\W\d_]", r"[^\W_]"
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"}  # noqa: RUF001
    | dict.fromkeys("’‘`´ʼ", "'")  # noqa: RUF001
    | dict.fromkeys("\u2010\u2011", "-")
)
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?"
    r"|may(?! (?:be|have|not|also|reflect|represent|indicate|suggest)\b)"
    r"|june?|july?|aug(?:ust)?|sep(?:t(?:ember)?)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DAY, _YEAR, _TWO_DIGITS = r"[0-3]?\d(?:st|nd|rd|th)?", r"(?:19|20)\d\d", r"(?:0[1-9]|[12]\d|3[01])"
_NO_UNIT = r"(?! ?(?:hz|[uμm]v|m?s|sec|min|mg|mm|%)(?!\w))"
ISO_DATE = rf"(?<!\d){_YEAR}[-/.年]\d\d?[-/.月]\d\d?(?!\d)"
DATES = (
    ISO_DATE,
    rf"(?<![\d.])[0-3]?\d(?:/[0-3]?\d/|\.[01]?\d\.|-[0-3]?\d-(?=\d{{4}}))(?:{_YEAR}|\d\d)(?!\d){_NO_UNIT}",
    rf"(?<![\w.-]){_TWO_DIGITS}-{_TWO_DIGITS}-\d\d(?![\d-]){_NO_UNIT}",
    rf"\b{_DAY}\.?[ /-]?(?:of )?{_MONTH}(?:[ ,/-]*{_YEAR}|(?:[/-]| ?'?)\d\d(?![:\d]){_NO_UNIT})?\b",
    rf"\b{_MONTH}\.? (?:{_YEAR}|{_DAY}(?:,? {_YEAR})?)\b{_NO_UNIT}",
)
_FEWEST_DIGITS = 5


def folded(text: str) -> tuple[str, list[int]]:
    """Return the text without case or accents, and for each of its letters the place in ``text``."""
    letters = [
        (part, place)
        for place, letter in enumerate(text)
        for part in unicodedata.normalize("NFKD", letter.casefold().translate(_PLAIN_LETTERS))
        if not unicodedata.combining(part)
    ]
    return "".join(part for part, _ in letters), [place for _, place in letters]


def words_in(text: str) -> set[str]:
    """Return the words of a name, also as they are when ``OBrien`` is split or ``O_Brien`` is joined."""
    plain = folded(text)[0]
    split = folded(re.sub(r"(?<=[A-Za-z])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])", " ", text))[0]
    # A header that cannot hold a letter has a question mark in its place.
    parts = re.findall(rf"{SIGN}+(?:[?\ufffd]+{LETTER}+)*", plain)
    words = {*parts, *re.findall(rf"{LETTER}{{3,}}", f"{plain} {split}")}
    words |= {a + b for a, b in pairwise(parts) if len(a) <= 3 and (a + b).isalpha() and len(b) > 2}
    return {word for word in words if len(word) > 1 or _is_unspaced(word)}


def word_pattern(word: str) -> str:
    """Return a pattern for a word of a name, in the spellings that a header and a person give it."""
    if _is_unspaced(word):
        return word
    if len(word) < 4 or not re.fullmatch(rf"(?:{LETTER}|[?\ufffd])+", word):
        return rf"(?<!{SIGN}){re.escape(word)}(?!{SIGN})"
    # A header spells ü as ue or as u, and å as aa or as a, and many languages inflect a name.
    spellings = {"a": "a[ae]?", "o": "oe?", "u": "ue?", "?": f"{LETTER}{{1,2}}", "\ufffd": f"{LETTER}{{1,2}}"}
    prefix = re.match(r"(?:o|d|ma?c|de|van|von)(?=.{4})|", word)
    head = prefix[0] if prefix else ""
    letters = re.sub(r"(a)[ae]|([ou])e", r"\1\2", word[len(head) :])
    spelt = "['-]?".join(spellings.get(letter, letter) for letter in letters)
    ending = f"{LETTER}{{0,{1 if word.isascii() else 3}}}"
    start = f"{head}[' -]?" if head else ""
    return rf"(?<!{LETTER}){start}{spelt}{ending}(?!{LETTER})"


def number_patterns(code: str) -> list[str]:
    """Return patterns for an ID and for the long numbers in it, with any spacing and without leading zeros."""
    plain = folded(code)[0]
    signs = "".join(re.findall(SIGN, plain))
    numbers = [
        re.sub(r"\D", "", one) for one in re.findall(r"\d[\d ./_-]*|$", plain) + re.findall(r"\d+", plain)
    ]
    whole = [signs] if len(signs) >= _FEWEST_DIGITS and re.search(r"\d", signs) else []
    gap = r"[\s./_-]{0,3}"
    return [
        *(rf"(?<!{SIGN}){gap.join(one)}(?!{SIGN})" for one in whole),
        *(rf"(?<!\d){gap.join(one)}(?!\d)" for one in numbers if len(one) >= _FEWEST_DIGITS),
        *(
            rf"(?<!\d){gap.join(bare)}(?!\d)"
            for one in numbers
            if len(bare := one.lstrip("0")) >= _FEWEST_DIGITS
        ),
    ]


def date_patterns(texts: Iterable[str]) -> list[str]:
    """Return patterns for these ISO dates in any order of their parts, and with the month in any language."""
    patterns = []
    for text in texts:
        with suppress(ValueError):
            known = date.fromisoformat(text[:10])
            day, month = f"0?{known.day}", f"0?{known.month}"
            year = f"(?:{known.year // 100})?{known.year % 100:02}"
            orders = [(day, month, year), (month, day, year), (year, month, day)]
            forms = [r"[ ./_-]{1,2}".join(order) for order in orders]
            forms += [
                f"{known:{form}}" for form in ("%Y%m%d", "%d%m%Y", "%m%d%Y", "%d%m%y", "%m%d%y", "%y%m%d")
            ]
            forms.append(rf"{day}\.? ?(?:de )?{LETTER}{{3,}}\.? ?(?:de )?{known.year}")
            patterns.append(rf"(?<![\d:])(?:{'|'.join(forms)})(?![\d]|:\d){_NO_UNIT}")
    return patterns


def _is_unspaced(word: str) -> bool:
    """Tell whether a word is Chinese, Japanese, Korean or Thai, which set no space after a name."""
    return unicodedata.east_asian_width(word[0]) == "W" or "\u0e00" <= word[0] <= "\u0e7f"
