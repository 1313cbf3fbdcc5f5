"""Each implanted channel's anatomical place: the reader's correction, or else the parcellation's or the table's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from reviewer.analyses.imaging import ask_imaging
from reviewer.analyses.state import StudyState
from reviewer.anatomy import Implant, contacts_of, guess_shapes
from reviewer.anatomy.imaging import Imaging
from reviewer.anatomy.layout import shape_names
from reviewer.anatomy.parcellation import check_numbering, place_in
from reviewer.anatomy.places import Place, Tissue, between, place_of_label
from reviewer.answers import Answer, Pending, Ready, Unavailable
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.recording.model import Positions


@dataclass(frozen=True, eq=False)
class ContactPlaces:
    """The places that are known so far."""

    by_channel: Mapping[str, Place] = field(default_factory=dict)
    """The places by the channel's name. A channel of which nothing is known is absent."""
    is_pending: bool = False
    """Whether the parcellation is still being read."""
    warnings: Sequence[str] = ()

    def of_trace(self, channels: Sequence[str]) -> Place:
        """Return the place of a trace that is made of these channels."""
        return between([self.by_channel.get(name, Place()) for name in channels])


def contact_places(state: StudyState) -> ContactPlaces:
    """Return the implanted channels' places. It is the same object for as long as they stay the same."""
    implant, channels, recorded = state.implant, state.recording.channels, state.recording.positions
    basis = (channels, implant, recorded)
    subdural = state.keep("subdural contacts", basis, lambda: _subdural_contacts(state))
    found: Answer[Mapping[str, Place]] | None = None
    if implant.labels_file and (implant.positions or recorded):
        found = ask_imaging(state).then(partial(_ask_parcellation, state, subdural))
    return state.keep("places", (basis, found), lambda: _gather(state, subdural, found))


def with_place(implant: Implant, channel: str, place: Place | None) -> Implant:
    """Return the implant with the reader's region and tissue for a channel, or with None without them."""
    others = {name: own for name, own in implant.places.items() if name != channel}
    return replace(implant, places={**others, channel: place} if place else others)


def _subdural_contacts(state: StudyState) -> frozenset[str]:
    channels, given = state.recording.channels, state.implant.shapes
    kinds = shape_names({name: given.get(name, guess) for name, guess in guess_shapes(channels).items()})
    return frozenset(
        name.casefold()
        for channel, own in zip(channels, contacts_of(channels), strict=True)
        if kinds.get(own[0].electrode) in ("strip", "grid")
        for name in (channel.name, *(contact.name for contact in own))
    )


def _ask_parcellation(
    state: StudyState, subdural: frozenset[str], imaging: Imaging
) -> Answer[Mapping[str, Place]]:
    return state.ask(
        "places", (imaging, subdural), lambda _: [_from_parcellation(imaging, subdural)], most_kept=1
    )


def _from_parcellation(imaging: Imaging, subdural: frozenset[str]) -> dict[str, Place]:
    if imaging.labels is None:
        raise ReviewerError("Nothing links it to the positions' space.")
    check_numbering(imaging.labels)
    return {
        name: place_in(imaging.labels, point, is_subdural=name in subdural)
        for name, point in imaging.points_mm.items()
    }


def _from_table(positions: Positions | None, subdural: frozenset[str]) -> dict[str, Place]:
    places = {}
    for name, label in positions.labels.items() if positions else ():
        place = place_of_label(label, positions.hemispheres.get(name, "") if positions else "")
        is_on = name.casefold() in subdural and place.tissue is not Tissue.OUTSIDE
        places[name.casefold()] = replace(place, tissue=Tissue.SURFACE) if is_on else place
    return places


def _gather(
    state: StudyState, subdural: frozenset[str], found: Answer[Mapping[str, Place]] | None
) -> ContactPlaces:
    implant, known = state.implant, dict[str, Place]()
    if not isinstance(found, Pending):
        known = _from_table(implant.positions or state.recording.positions, subdural)
        known |= found.value if isinstance(found, Ready) else {}
    implanted = [channel for channel in state.recording.channels if channel.kind is Kind.INTRACRANIAL]
    places = {}
    for channel, contacts in zip(implanted, contacts_of(implanted), strict=True):
        ends = [known.get(contact.name.casefold(), Place()) for contact in contacts]
        place = known.get(channel.name.casefold()) or (between(ends) if ends[1:] else ends[0])
        if corrected := implant.places.get(channel.name):
            place = replace(place, region=corrected.region, tissue=corrected.tissue)
        if place != Place():
            places[channel.name] = place
    warnings = [f"The parcellation names no contact. {found.words}"] if isinstance(found, Unavailable) else []
    return ContactPlaces(places, isinstance(found, Pending), warnings)
