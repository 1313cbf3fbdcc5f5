"""The brain as a report shows it: the cortex, the MRI, and the contacts' anatomical names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from reviewer.analyses.contact_places import contact_places
from reviewer.analyses.imaging import ask_imaging
from reviewer.analyses.maps import MapValues, Scale
from reviewer.analyses.onset.contact_table import ContactTable
from reviewer.analyses.state import StudyState
from reviewer.anatomy.contact_positions import Located, locate
from reviewer.anatomy.imaging import Imaging
from reviewer.anatomy.places import Place
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.report.redaction import BLANK


@dataclass(frozen=True)
class ReportedAnatomy:
    """What is known of where the implanted contacts lie."""

    located: Located | None = None
    imaging: Imaging | None = None
    """The images, which in a de-identified report hold only the brain."""
    places: Mapping[str, Place] = field(default_factory=dict)
    cortex_warnings: Sequence[str] = ()
    image_warnings: Sequence[str] = ()


def gather_anatomy(state: StudyState, *, deidentified: bool) -> ReportedAnatomy:
    """Read the study's cortex and images. One that cannot be shown is left out, with a warning that says why."""
    recording, implant = state.recording, state.implant
    if not any(channel.kind is Kind.INTRACRANIAL for channel in recording.channels):
        return ReportedAnatomy()
    try:
        located = locate(recording.channels, implant, recording.positions)
        of_cortex = list(located.warnings)
    except ReviewerError as error:
        located, of_cortex = None, [f"The cortex is not drawn. {error}"]
    images, places = ask_imaging(state, hide_face=deidentified), contact_places(state)
    of_images = [*(images.value.warnings if images.value else ()), *places.warnings]
    if not images.value and (implant.mri_file or implant.labels_file):
        of_images.append(f"The MRI is not drawn. {images.words}")
    if deidentified:
        files = [implant.mri_file, implant.labels_file, implant.ct_file, *implant.surface_files]
        of_cortex, of_images = ([_without_files(one, files) for one in own] for own in (of_cortex, of_images))
    return ReportedAnatomy(located, images.value, places.by_channel, of_cortex, of_images)


def leaders_map(contacts: ContactTable, leaders: Sequence[str]) -> MapValues:
    """Return a map on which only the leaders are lit, each by the number of methods that agree on it."""
    firsts = [contacts.near_the_top(method) for method in contacts.voters]
    values = {name: float(sum(name in own for own in firsts)) for name in leaders}
    for row in contacts.rows:
        is_ranked = any(row[f"{method}_rank"] is not None for method in contacts.voters)
        values.setdefault(str(row["channel"]), 0.0 if is_ranked else float("nan"))
    label = f"Leaders, by how many of {len(firsts)} methods agree"
    return MapValues(values, Scale(0.0, max(len(firsts), 1), root=False), label)


def marked_map(contacts: ContactTable, marked: Sequence[str]) -> MapValues:
    """Return a map on which only the clinician's onset contacts are lit."""
    values = {str(row["channel"]): float(row["channel"] in marked) for row in contacts.rows}
    return MapValues(values, Scale(root=False), "The clinician’s onset contacts, since no leader is stable")


def _without_files(text: str, files: Sequence[str]) -> str:
    """Take these files' folders and names out of a text, since either may be the patient's name."""
    paths = [Path(name) for name in files if name]
    folders = [str(folder) for path in paths for folder in path.parents if folder.name]
    for part in sorted({*map(str, paths), *folders, *(path.name for path in paths)}, key=len, reverse=True):
        text = text.replace(part, BLANK)
    return text
