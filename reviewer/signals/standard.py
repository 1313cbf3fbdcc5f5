"""The standard montages, made to fit a recording's channels."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from reviewer.anatomy.layout import guess_shapes
from reviewer.recording import Channel, Kind, labels
from reviewer.recording.model import Shape
from reviewer.signals.montage import AVERAGE, Derivation, Montage

AS_RECORDED = "As recorded"
COMMON_AVERAGE = "Average"
REFERENCE = "Reference"
LONGITUDINAL = "Longitudinal"
TRANSVERSE = "Transverse"
ALONG_ELECTRODES = "Bipolar"
BY_ELECTRODE = "By electrode"
EARS = "Ears"
STANDARD = (
    AS_RECORDED,
    COMMON_AVERAGE,
    REFERENCE,
    LONGITUDINAL,
    TRANSVERSE,
    ALONG_ELECTRODES,
    BY_ELECTRODE,
    EARS,
)

# ACNS Guideline 3, with left chains above right ones. A site with a star may be absent without remark.
_CHAINS = {
    LONGITUDINAL: ("Fp1 F7 T7 P7 O1", "Fp2 F8 T8 P8 O2", "Fp1 F3 C3 P3 O1", "Fp2 F4 C4 P4 O2", "Fz Cz Pz"),
    TRANSVERSE: (
        "F7 Fp1 Fp2 F8",
        "F7 F3 Fz F4 F8",
        "A1* T7 C3 Cz C4 T8 A2*",
        "P7 P3 Pz P4 P8",
        "P7 O1 O2 P8",
    ),
}
_WHOLE_BANANA = 16
_TO_THE_EARS = ("F7 T7 P7 Fp1 F3 C3 P3 O1", "F8 T8 P8 Fp2 F4 C4 P4 O2", "Fz Cz Pz")
_DEPTH_NAME = re.compile(r"DEP|HIP|AMY|^[LR]?[APM]?D$", re.IGNORECASE)
_STRIP_NAME = re.compile(r"STR|GRID", re.IGNORECASE)


def usual(channels: Sequence[Channel]) -> str:
    """The montage in which a reader expects to meet these channels."""
    if any(channel.kind is Kind.INTRACRANIAL for channel in channels):
        return BY_ELECTRODE
    derivations = standard_montage(LONGITUDINAL, channels)[0].derivations
    pairs = sum(derivation.reference is not None for derivation in derivations)
    return LONGITUDINAL if pairs >= _WHOLE_BANANA else AS_RECORDED


def standard_montage(
    name: str, channels: Sequence[Channel], *, reference: str = "", shapes: Mapping[str, Shape] | None = None
) -> tuple[Montage, list[str]]:
    """The montage, and the derivations that are left out for want of a contact. None is bridged.

    Signals that are not EEG follow the others as recorded. It has no derivations if it can't be made at all.
    """
    referential = [
        c
        for c, site in zip(channels, labels.sites([c.name for c in channels]), strict=True)
        if c.kind.is_brain and len(site) < 2
    ]
    if name == AS_RECORDED:
        return Montage(name, tuple(Derivation(channel.name) for channel in channels)), []
    if name in _CHAINS:
        pairs = [pair for chain in _CHAINS[name] for pair in pairwise(chain.split())]
        optional = {Derivation(a.rstrip("*"), b.rstrip("*")).name for a, b in pairs if "*" in a + b}
        wanted = [Derivation(a.rstrip("*"), b.rstrip("*")) for a, b in pairs]
        montage, lacking = Montage(name, tuple(wanted)).fitted(
            [c for c in referential if c.kind is Kind.SCALP]
        )
        lacking = [one for one in lacking if one not in optional]
    elif name == EARS:
        scalp = [channel for channel in referential if channel.kind is Kind.SCALP]
        montage, lacking = max(
            (_to_the_ears(letter).fitted(scalp) for letter in "AM"), key=lambda fit: len(fit[0].derivations)
        )
    elif name == BY_ELECTRODE:
        montage, lacking = Montage(name, tuple(_by_electrode(channels, referential, shapes or {}))), []
    elif name == ALONG_ELECTRODES:
        implanted = [channel for channel in referential if channel.kind is Kind.INTRACRANIAL]
        montage, lacking = Montage(name, tuple(_along_electrodes(implanted, shapes or {}))).fitted(implanted)
    else:
        against = AVERAGE if name == COMMON_AVERAGE else reference
        wanted = [Derivation(channel.name, against) for channel in referential if channel.name != against]
        montage, lacking = Montage(name, tuple(wanted) if against else ()).fitted(channels)
    in_turn = sorted(channels, key=lambda channel: channel.kind is Kind.OTHER)
    others = tuple(Derivation(channel.name) for channel in in_turn if not channel.kind.is_brain)
    return Montage(name, montage.derivations + others if montage.derivations else ()), lacking


def _to_the_ears(letter: str) -> Montage:
    """Each side against its own ear or mastoid, and the midline against the left."""
    sides = zip(_TO_THE_EARS, "121", strict=True)
    return Montage(
        EARS, tuple(Derivation(site, letter + side) for sites, side in sides for site in sites.split())
    )


def _by_electrode(
    channels: Sequence[Channel], referential: Sequence[Channel], given: Mapping[str, Shape]
) -> list[Derivation]:
    """Every EEG channel, in the order of the contacts: bipolar along depth shafts, and otherwise as recorded."""
    implanted = [channel for channel in channels if channel.kind is Kind.INTRACRANIAL]
    shapes = {name: given.get(name, guess) for name, guess in guess_shapes(implanted).items()}
    lines = [name for name, shape in shapes.items() if min(shape.rows, shape.columns) == 1]
    is_stereo = len(lines) == len(shapes) > 1
    shafts = {
        name for name in lines if _DEPTH_NAME.search(name) or (is_stereo and not _STRIP_NAME.search(name))
    }
    sites = dict(zip((c.name for c in implanted), labels.sites([c.name for c in implanted]), strict=True))
    places = {
        name: labels.electrode_and_number(own[0] if own else "") or ("", 0) for name, own in sites.items()
    }
    on_shafts = [c for c in referential if c.name in places and places[c.name][0] in shafts]
    pairs = Montage("", tuple(_along_electrodes(on_shafts, shapes))).fitted(on_shafts)[0].derivations
    paired = {name for pair in pairs for name in (pair.channel, pair.reference)}
    order = {name: place for place, name in enumerate(sorted(shapes, key=lambda name: shapes[name].order))}
    traces = [*pairs, *(Derivation(name) for name in places if name not in paired)]
    traces.sort(key=lambda one: (order.get(places[one.channel][0], len(order)), places[one.channel][1]))
    return traces + [Derivation(channel.name) for channel in channels if channel.kind is Kind.SCALP]


def _along_electrodes(channels: Sequence[Channel], shapes: Mapping[str, Shape]) -> list[Derivation]:
    """Consecutive contacts that are neighbours, so no pair runs from one row's end to the next one's start."""
    names = {
        labels.electrode_and_number(next(iter(labels.contacts(c.name)), "")): c.name
        for c in reversed(channels)
    }
    derivations = []
    for electrode, guess in guess_shapes(channels).items():
        shape, highest = (
            shapes.get(electrode, guess),
            max(key[1] for key in names if key and key[0] == electrode),
        )
        for number in range(1, min(shape.size, highest)):
            (row, column), (next_row, next_column) = shape.cell(number), shape.cell(number + 1)
            if abs(row - next_row) + abs(column - next_column) == 1:
                derivations.append(
                    Derivation(*(names.get((electrode, n), f"{electrode}{n}") for n in (number, number + 1)))
                )
    return derivations
