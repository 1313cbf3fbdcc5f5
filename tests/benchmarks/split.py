"""The people who were set aside before the rules for normal brain were designed: every third, by name."""

import re

PARTS = ("design", "set aside")


def split(paths):
    """Return the recordings of each part. Those of one patient or volunteer stay together."""
    people = {path: re.sub(r"(_(W|N2|N3|R)|R\d+)$", "", path.stem) for path in sorted(paths)}
    aside = set(sorted(set(people.values()))[2::3])
    return {
        part: [path for path, person in people.items() if (person in aside) == (part == "set aside")]
        for part in PARTS
    }
