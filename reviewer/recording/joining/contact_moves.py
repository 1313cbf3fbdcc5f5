"""The positions of a study whose files each bring their own, between which electrodes may be added or moved."""

import math
from collections.abc import Sequence
from dataclasses import replace

from reviewer import wording
from reviewer.recording.model import Positions
from reviewer.recording.source import Source

_SAME_PLACE_MM = 2.0


def joined_positions(sources: Sequence[Source]) -> tuple[Positions | None, list[str]]:
    """Return every file's contacts, and warnings. A contact that has moved gets no position, since it has two."""
    placed = [(source.name, source.positions) for source in sources if source.positions]
    if not placed:
        return None, []
    by_space: dict[str | None, list[tuple[str, Positions]]] = {}
    for file, positions in placed:
        for own in (positions, *positions.in_other_spaces):
            by_space.setdefault(own.space, []).append((file, own))
    # Only a space that all the files share can show a move.
    spaces = sorted(by_space, key=lambda space: -len(by_space[space]))
    moves = {name: file for space in spaces for name, file in _moves(by_space[space]).items()}
    compared = {file for file, _ in by_space[spaces[0]]}
    warnings = []
    if moves:
        warnings.append(
            f"The position of {wording.listing(list(moves))} has moved in "
            f"{wording.listing(list(dict.fromkeys(moves.values())), most=3)}. A study has one position for each "
            "contact, so these are not placed. Open each session by itself to see them."
        )
    if others := [file for file, _ in placed if file not in compared]:
        warnings.append(
            f"The positions of {wording.listing(others, most=3)} are in another space, and are not used. "
            "If an electrode was moved, open that session by itself."
        )
    gone = {name.casefold() for name in moves}
    merged = [one for space in spaces if (one := _merged(by_space[space], gone)).points_mm]
    return (replace(merged[0], in_other_spaces=tuple(merged[1:])) if merged else None), warnings


def _moves(placed: Sequence[tuple[str, Positions]]) -> dict[str, str]:
    """Return, for each contact that has moved, the first file in which it lies elsewhere."""
    first: dict[str, tuple[float, float, float]] = {}
    moves: dict[str, str] = {}
    for file, positions in placed:
        for name, point in positions.points_mm.items():
            if math.dist(first.setdefault(name.casefold(), point), point) > _SAME_PLACE_MM:
                moves.setdefault(name, file)
    return moves


def _merged(placed: Sequence[tuple[str, Positions]], gone: set[str]) -> Positions:
    owners: dict[str, tuple[str, Positions]] = {}
    for _, positions in placed:
        for name in positions.points_mm:
            owners.setdefault(name.casefold(), (name, positions))
    kept = [owner for folded, owner in owners.items() if folded not in gone]
    return Positions(
        placed[0][1].space,
        {name: own.points_mm[name] for name, own in kept},
        labels={name: own.labels[name] for name, own in kept if name in own.labels},
        hemispheres={name: own.hemispheres[name] for name, own in kept if name in own.hemispheres},
        electrode_types={
            name: own.electrode_types[name] for name, own in kept if name in own.electrode_types
        },
    )
