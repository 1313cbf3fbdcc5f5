"""Where a contact lies in the brain: its label, the nearest grey matter in plain words, and its tissue."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from reviewer.recording import labels

_SIDES = {"lh": "left", "left": "left", "l": "left", "rh": "right", "right": "right", "r": "right"}
_SIDE_FIRST = re.compile(r"(?:(?:ctx|wm)[-_])?(lh|rh|left|right|l|r)[-_ .]+(.+)", re.IGNORECASE)
_SIDE_LAST = re.compile(r"(.+?)[-_ ,]+\(?(lh|rh|left|right|l|r)\)?", re.IGNORECASE)
_WHITE = re.compile(r"white|(?<!non-)\bwm\b|^cc_|callosum|^centrum|capsule", re.IGNORECASE)
_OUTSIDE = re.compile(r"^out\b|outside|not in brain|skull|\bbone\b|\bscalp\b", re.IGNORECASE)
_FLUID = re.compile(r"ventricle|lat-vent|\bcsf\b|choroid", re.IGNORECASE)
_NAMELESS_GREY = re.compile(r"gr[ae]y[-_ ]?(matter)?|gm|ctx.*unknown", re.IGNORECASE)
_NO_GREY = re.compile(
    r"unknown|undetermined|^\W*$|vessel|chiasm|hypointens|lesion|medial_wall|^label \d+$", re.IGNORECASE
)
# FreeSurfer's names, without case or separators, where those alone do not make plain words.
_PLAIN = {
    "bankssts": "superior temporal sulcus",
    "caudalanteriorcingulate": "caudal anterior cingulate gyrus",
    "caudalmiddlefrontal": "caudal middle frontal gyrus",
    "entorhinal": "entorhinal cortex",
    "frontalpole": "frontal pole",
    "fusiform": "fusiform gyrus",
    "inferiorparietal": "inferior parietal lobule",
    "inferiortemporal": "inferior temporal gyrus",
    "isthmuscingulate": "isthmus of the cingulate gyrus",
    "lateraloccipital": "lateral occipital cortex",
    "lateralorbitofrontal": "lateral orbitofrontal cortex",
    "lingual": "lingual gyrus",
    "medialorbitofrontal": "medial orbitofrontal cortex",
    "middletemporal": "middle temporal gyrus",
    "paracentral": "paracentral lobule",
    "parahippocampal": "parahippocampal gyrus",
    "parsopercularis": "pars opercularis",
    "parsorbitalis": "pars orbitalis",
    "parstriangularis": "pars triangularis",
    "pericalcarine": "pericalcarine cortex",
    "postcentral": "postcentral gyrus",
    "posteriorcingulate": "posterior cingulate gyrus",
    "precentral": "precentral gyrus",
    "rostralanteriorcingulate": "rostral anterior cingulate gyrus",
    "rostralmiddlefrontal": "rostral middle frontal gyrus",
    "superiorfrontal": "superior frontal gyrus",
    "superiorparietal": "superior parietal lobule",
    "superiortemporal": "superior temporal gyrus",
    "supramarginal": "supramarginal gyrus",
    "temporalpole": "temporal pole",
    "transversetemporal": "transverse temporal gyrus",
    "accumbensarea": "nucleus accumbens",
    "brainstem": "brainstem",
    "caudate": "caudate nucleus",
    "cerebellumcortex": "cerebellum",
    "thalamusproper": "thalamus",
    "ventraldc": "ventral diencephalon",
}
# Destrieux's names begin with G for a gyrus and S for a sulcus, and cut their words short.
_FOLDS = {"G_and_S_": "gyrus and sulcus", "G&S_": "gyrus and sulcus", "G_": "gyrus", "S_": "sulcus"}
_WHOLE_WORDS = {
    "ant": "anterior", "post": "posterior", "sup": "superior", "inf": "inferior", "med": "medial", "lat": "lateral",
    "mid": "middle", "temp": "temporal", "front": "frontal", "pariet": "parietal", "oc": "occipital",
    "occip": "occipital", "cingul": "cingulate", "ins": "insular", "parahip": "parahippocampal",
    "fusifor": "fusiform", "supramar": "supramarginal", "transv": "transverse", "fis": "fissure",
}  # fmt: skip
_BRIEF_WORDS = {
    "left": "L", "right": "R", "superior": "sup.", "inferior": "inf.", "middle": "mid.", "anterior": "ant.",
    "posterior": "post.", "lateral": "lat.", "medial": "med.", "rostral": "rost.", "caudal": "caud.",
    "transverse": "transv.", "gyrus": "", "cortex": "", "lobule": "", "of": "", "the": "",
}  # fmt: skip


class Tissue(StrEnum):
    """What a contact lies in."""

    GREY = "grey matter"
    WHITE = "white matter"
    SURFACE = "on the brain"
    """The contact is subdural, or lies in a sulcus or against the cortex."""
    FLUID = "ventricle"
    OUTSIDE = "outside the brain"


@dataclass(frozen=True)
class Place:
    """What is known of one contact's anatomy. Whatever is unknown is empty."""

    label: str = ""
    """The parcellation's or the table's own name at the contact."""
    region: str = ""
    """The nearest grey matter in plain words, if any is near."""
    tissue: Tissue | None = None
    grey_mm: float = 0.0
    """The distance to the nearest grey matter, where a parcellation tells."""

    @property
    def is_in_region(self) -> bool:
        return bool(self.region) and self.tissue in (None, Tissue.GREY, Tissue.SURFACE)

    @property
    def words(self) -> str:
        """The place as a sentence names it, such as "left hippocampus" or "white matter near left insula"."""
        if self.is_in_region or not self.tissue:
            return self.region
        return f"{self.tissue} near {self.region}" if self.region else str(self.tissue)

    @property
    def brief(self) -> str:
        """The place in the few letters that fit beside a trace, such as "L sup. temporal"."""
        if not self.is_in_region:
            return str(self.tissue or "")
        return " ".join(filter(None, (_BRIEF_WORDS.get(word, word) for word in self.region.split())))


def place_of_label(label: str, hemisphere: str = "") -> Place:
    """Return what a label alone tells. ``hemisphere`` gives the side where the label has none."""
    for pattern, tissue in ((_WHITE, Tissue.WHITE), (_OUTSIDE, Tissue.OUTSIDE), (_FLUID, Tissue.FLUID)):
        if pattern.search(label):
            return Place(label, "", tissue)
    if _NAMELESS_GREY.fullmatch(label):
        return Place(label, "", Tissue.GREY)
    if _NO_GREY.search(label):
        return Place(label)
    side, name = split_side(label)
    return Place(label, f"{side or hemisphere} {_plain_words(name)}".strip(), Tissue.GREY)


def split_side(label: str) -> tuple[str, str]:
    """Return the side that a label names, if any, and the rest of the label."""
    if found := _SIDE_FIRST.fullmatch(label):
        return _SIDES[found[1].lower()], found[2]
    if found := _SIDE_LAST.fullmatch(label):
        return _SIDES[found[2].lower()], found[1]
    return "", label


def between(ends: Sequence[Place]) -> Place:
    """Return the place of a trace from those of its contacts. Grey matter counts first, since it makes the signal."""
    active = [end for end in ends if end.is_in_region] or [end for end in ends if end.tissue]
    if not active or (len(active) < len(ends) and not active[0].is_in_region):
        return Place(_either([end.label for end in ends]))
    active.sort(key=lambda end: end.tissue is Tissue.OUTSIDE)
    regions = [end.region for end in active if end.region]
    side = split_side(regions[0])[0] if regions else ""
    if side and all(region.startswith(f"{side} ") for region in regions):
        region = f"{side} {_either([region.removeprefix(f'{side} ') for region in regions])}"
    else:
        region = _either(regions)
    return replace(active[0], label=_either([end.label for end in ends]), region=region)


def by_region(channels: Sequence[str], places: Mapping[str, Place]) -> str:
    """List channels after their places, in the order of each place's first: "left hippocampus, LAH1-2; LA4"."""
    groups: dict[str, list[str]] = {}
    for name in channels:
        groups.setdefault(places.get(name, Place()).words, []).append(name)
    if not any(groups):
        return ", ".join(channels)
    return "; ".join(", ".join([words or "place unknown", *_runs(own)]) for words, own in groups.items())


def _runs(names: Sequence[str]) -> list[str]:
    """Write consecutive contacts of one electrode as a range: LAH1, LAH2 and LAH3 give LAH1-3."""
    parts = {name: labels.electrode_and_number(name) for name in names if "-" not in name}
    known = {part: name for name, part in parts.items() if part and name[-1].isdigit()}
    runs = []
    for name in names:
        if not (part := parts.get(name)) or part not in known:
            runs.append(name)
            continue
        electrode, first, last = part[0], part[1], part[1]
        while (electrode, first - 1) in known:
            first -= 1
        while (electrode, last + 1) in known:
            last += 1
        runs.append(f"{known[electrode, first]}-{last}" if last > first else name)
    return list(dict.fromkeys(runs))


def _either(texts: Sequence[str]) -> str:
    return " / ".join(dict.fromkeys(filter(None, texts)))


def _plain_words(name: str) -> str:
    if known := _PLAIN.get(re.sub(r"[\W_]", "", name.lower())):
        return known
    if start := next((start for start in _FOLDS if name.startswith(start)), None):
        parts = re.split(r"[-_]", name.removeprefix(start).lower())
        return " ".join([*(_WHOLE_WORDS.get(part, part) for part in parts if len(part) > 1), _FOLDS[start]])
    words = re.split(r"[_\s]+" if " " in name else r"[-_]+", name)
    # Abbreviations such as STG and CA1 keep their capitals.
    return " ".join(word.lower() if word.istitle() and word.isalpha() else word for word in words)
