"""Giving a file's signals their names, kinds and units, with the user's corrections."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from reviewer import wording
from reviewer.recording import kinds, labels, units
from reviewer.recording.model import Channel, Correction, Kind
from reviewer.recording.source import Signal


@dataclass(frozen=True)
class Description:
    """A recording's channels, and what is doubtful about them."""

    channels: tuple[Channel, ...]
    warnings: tuple[str, ...]
    unrecognised: tuple[str, ...]
    """These channels are voltages whose names say neither that they are EEG nor that they are something else."""
    doubts: tuple[str, ...]
    """These sentences say what the user should check in the channel table."""


def describe(
    signals: Sequence[Signal],
    corrections: Mapping[str, Correction],
    names: Sequence[str] = (),
    are_spare: Callable[[Sequence[int]], bool] = lambda _: False,
    placed: Collection[str] = (),
) -> Description:
    """Make a channel of each signal. Without ``names``, the names are made from the labels.

    ``are_spare`` tells from their samples whether the signals at some indices are inputs with nothing plugged in.
    A numbered channel that the user has ``placed`` in the head is a contact, even if it is named like an input.
    """
    file_labels = [signal.label for signal in signals]
    names = names or labels.unique_names(file_labels)
    channels, unitless, not_voltages, unrecognised = [], [], [], []
    unstated = [
        not (s.kind or corrections.get(name, Correction()).kind)
        for s, name in zip(signals, names, strict=True)
    ]
    guesses, doubts = _kinds_and_doubts(file_labels, names, unstated, are_spare)
    located = {name.casefold() for name in placed if labels.electrode_and_number(name)}
    for signal, name, guess in zip(signals, names, guesses, strict=True):
        if guess is Kind.OTHER and name.casefold() in located:
            guess = Kind.INTRACRANIAL
        correction = corrections.get(name, Correction())
        kind, stored_unit = correction.kind or signal.kind or guess, correction.unit or signal.unit
        if kind is not Kind.OTHER and units.is_blank(stored_unit):
            stored_unit = units.MICROVOLT
            unitless.append(name)
        is_voltage = units.microvolts_per(stored_unit) is not None
        is_stated = correction.kind or signal.kind
        if is_voltage and kind is Kind.OTHER and not (is_stated or kinds.is_auxiliary(name)):
            unrecognised.append(name)
        if kind.is_brain and not is_voltage:
            kind = Kind.OTHER
            not_voltages.append(f"{name} ({stored_unit})")
        unit = units.MICROVOLT if is_voltage else stored_unit
        bad = signal.bad if correction.bad is None else correction.bad
        channels.append(
            Channel(name, signal.label, kind, signal.rate_hz, unit, stored_unit, bad, signal.group)
        )

    uses = Counter(labels.clean_name(c.label) for c in channels if c.kind is not Kind.OTHER)
    findings = {
        "No unit is given for {}. Microvolts are assumed, so amplitudes may be wrong.": unitless,
        "The unit of {} is not a known voltage, so this is not analysed as EEG.": not_voltages,
        "More than one channel is named {}. The later ones have (2), (3) after the name.": [
            name for name, count in uses.items() if count > 1
        ],
    }
    warnings = [text.format(wording.listing(found)) for text, found in findings.items() if found]
    if channels and not any(channel.kind.is_brain for channel in channels):
        warnings.append(
            "No channel is recognised as EEG, so none is analysed. Set their kinds in the channel table."
        )
    return Description(tuple(channels), tuple(warnings), tuple(unrecognised), tuple(doubts))


def _kinds_and_doubts(
    file_labels: Sequence[str],
    names: Sequence[str],
    unstated: Sequence[bool],
    are_spare: Callable[[Sequence[int]], bool],
) -> tuple[list[Kind], list[str]]:
    guesses = kinds.guess_kinds(file_labels)
    found, doubts = [guess.kind for guess in guesses], []
    unnamed: dict[str, list[int]] = {}
    for n in (n for n, guess in enumerate(guesses) if guess.may_be_spare):
        unnamed.setdefault(re.sub(r"\d+", "", names[n]), []).append(n)
    for group in unnamed.values():
        asked = [n for n in group if unstated[n]]
        if asked and (are_spare(group) or (len(group) < 3 and Kind.SCALP in found)):
            for n in asked:
                found[n] = Kind.OTHER
        elif asked and Kind.SCALP in found:
            doubts.append(
                f"Taken for contacts, though they may be spare inputs: {wording.listing([names[n] for n in asked])}."
            )
    if kinds.is_like_a_cap(
        [n for n, kind, own in zip(names, found, unstated, strict=True) if own and kind.is_brain]
    ):
        doubts.append(
            "The channels are taken for intracranial contacts, but are numbered as a dense scalp cap's are."
        )
    return found, doubts
