"""A study's MRI, with its contacts in it."""

import os

from reviewer.analyses.state import StudyState
from reviewer.anatomy.imaging import Imaging, load_imaging
from reviewer.answers import Answer


def ask_imaging(state: StudyState, *, hide_face: bool = False) -> Answer[Imaging]:
    """Return the study's images and contacts, as the same object until the implant's files or positions change."""
    implant, recorded = state.implant, state.recording.positions
    files = [
        (name, os.access(name, os.R_OK)) for name in (implant.mri_file, implant.labels_file, implant.ct_file)
    ]
    key = state.keep("imaging", (files, implant.file_places, implant.positions or recorded), object)
    whole = state.ask("imaging", key, lambda _: [load_imaging(implant, recorded)], most_kept=1)
    if not hide_face:
        return whole
    return whole.then(
        lambda images: state.ask("brain only", key, lambda _: [images.without_face()], most_kept=1)
    )
