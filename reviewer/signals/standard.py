"""The standard montages, made to fit a recording's channels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from reviewer.anatomy import contacts_of, electrode_of, guess_shapes
from reviewer.anatomy.layout import shape_names
from reviewer.anatomy.places import Place, Tissue
from reviewer.recording import Channel, Kind
from reviewer.recording.model import Shape
from reviewer.signals.derivations import AVERAGE, Derivation
from reviewer.signals.montage import Montage

AS_RECORDED = "As recorded"
COMMON_AVERAGE = "Average"
REFERENCE = "Reference"
LONGITUDINAL = "Longitudinal"
TRANSVERSE = "Transverse"
ALONG_ELECTRODES = "Bipolar"
BY_ELECTRODE = "By electrode"
EARS = "Ears"
WHITE_MATTER = "White matter"
STANDARD = (
    AS_RECORDED,
    COMMON_AVERAGE,
    REFERENCE,
    LONGITUDINAL,
    TRANSVERSE,
    ALONG_ELECTRODES,
    BY_ELECTRODE,
    EARS,
    WHITE_MATTER,
)
AGAINST_ONE_CONTACT = (REFERENCE, WHITE_MATTER)
"""In these montages a trace stands for its first contact alone."""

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


def usual(channels: Sequence[Channel]) -> str:
    """Return the name of the montage in which a reader expects to meet these channels."""
    if any(channel.kind is Kind.INTRACRANIAL for channel in channels):
        return BY_ELECTRODE
    derivations = standard_montage(LONGITUDINAL, channels)[0].derivations
    pairs = sum(derivation.reference is not None for derivation in derivations)
    return LONGITUDINAL if pairs >= _WHOLE_BANANA else AS_RECORDED


def standard_montage(
    name: str,
    channels: Sequence[Channel],
    *,
    reference: str = "",
    shapes: Mapping[str, Shape] | None = None,
    places: Mapping[str, Place] | None = None,
) -> tuple[Montage, list[str]]:
    """Return a standard montage for these channels, and the derivations that are left out for want of a contact.

    No pair bridges a missing contact. Signals that are not EEG follow the others as recorded. A montage that cannot
    be made at all has no derivations.
    """
    if name == AS_RECORDED:
        return Montage(name, tuple(Derivation(channel.name) for channel in channels)), []
    contacts = zip(channels, contacts_of(channels), strict=True)
    referential = [channel for channel, own in contacts if channel.kind.is_brain and len(own) == 1]
    scalp = [channel for channel in referential if channel.kind is Kind.SCALP]
    if name in _CHAINS:
        pairs = [pair for chain in _CHAINS[name] for pair in pairwise(chain.split())]
        optional = {Derivation(a.rstrip("*"), b.rstrip("*")).name for a, b in pairs if "*" in a + b}
        wanted = [Derivation(a.rstrip("*"), b.rstrip("*")) for a, b in pairs]
        montage, lacking = Montage(name, tuple(wanted)).fitted(scalp)
        lacking = [one for one in lacking if one not in optional]
    elif name == EARS:
        montage, lacking = max(
            (_to_the_ears(letter).fitted(scalp) for letter in "AM"), key=lambda fit: len(fit[0].derivations)
        )
    elif name == BY_ELECTRODE:
        montage, lacking = Montage(name, tuple(_by_electrode(channels, referential, shapes or {}))), []
    elif name == WHITE_MATTER:
        montage, lacking = Montage(name, tuple(_to_white_matter(referential, places or {}))), []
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
    """Return the montage of each side against its own ear (A) or mastoid (M), and the midline against the left."""
    sides = zip(_TO_THE_EARS, "121", strict=True)
    return Montage(
        EARS, tuple(Derivation(site, letter + side) for sites, side in sides for site in sites.split())
    )


def _to_white_matter(channels: Sequence[Channel], places: Mapping[str, Place]) -> list[Derivation]:
    """Refer each contact to its shaft's good contact that is deepest in white matter, or else to the implant's."""
    implanted = [channel for channel in channels if channel.kind is Kind.INTRACRANIAL]
    white = [c for c in implanted if not c.bad and places.get(c.name, Place()).tissue is Tissue.WHITE]
    if not white:
        return []
    white.sort(key=lambda channel: places[channel.name].grey_mm)
    deepest = {electrode_of(channel): channel.name for channel in white}
    pairs = ((c.name, deepest.get(electrode_of(c), white[-1].name)) for c in implanted)
    scalp = [Derivation(channel.name) for channel in channels if channel.kind is Kind.SCALP]
    return [Derivation(name, reference) for name, reference in pairs if name != reference] + scalp


def _by_electrode(
    channels: Sequence[Channel], referential: Sequence[Channel], given: Mapping[str, Shape]
) -> list[Derivation]:
    """Return every EEG channel in the order of the contacts: bipolar along depth shafts, and otherwise as recorded."""
    implanted = [channel for channel in channels if channel.kind is Kind.INTRACRANIAL]
    shapes = {name: given.get(name, guess) for name, guess in guess_shapes(implanted).items()}
    shafts = {name for name, shape in shape_names(shapes).items() if shape == "depth"}
    firsts = {c.name: own[0] for c, own in zip(implanted, contacts_of(implanted), strict=True)}
    on_shafts = [c for c in referential if c.name in firsts and firsts[c.name].electrode in shafts]
    pairs = Montage("", tuple(_along_electrodes(on_shafts, shapes))).fitted(on_shafts)[0].derivations
    paired = {name for pair in pairs for name in (pair.channel, pair.reference)}
    order = {name: place for place, name in enumerate(sorted(shapes, key=lambda name: shapes[name].order))}
    traces = [*pairs, *(Derivation(name) for name in firsts if name not in paired)]
    traces.sort(
        key=lambda one: (order.get(firsts[one.channel].electrode, len(order)), firsts[one.channel].number)
    )
    return traces + [Derivation(channel.name) for channel in channels if channel.kind is Kind.SCALP]


def _along_electrodes(channels: Sequence[Channel], shapes: Mapping[str, Shape]) -> list[Derivation]:
    """Pair consecutive contacts that are neighbours, so that no pair runs from one row's end to the next row."""
    names: dict[tuple[str, int], str] = {}
    for channel, (contact, *_) in zip(channels, contacts_of(channels), strict=True):
        names.setdefault((contact.electrode, contact.number), channel.name)
    derivations = []
    for electrode, guess in guess_shapes(channels).items():
        shape = shapes.get(electrode, guess)
        highest = max((number for name, number in names if name == electrode), default=0)
        for number in range(1, min(shape.size, highest)):
            (row, column), (next_row, next_column) = shape.cell(number), shape.cell(number + 1)
            if abs(row - next_row) + abs(column - next_column) == 1:
                derivations.append(
                    Derivation(*(names.get((electrode, n), f"{electrode}{n}") for n in (number, number + 1)))
                )
    return derivations
