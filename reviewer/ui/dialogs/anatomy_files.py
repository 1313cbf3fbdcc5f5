"""Loading the contacts' positions and the patient's cortex."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from reviewer import wording
from reviewer.anatomy import cortex
from reviewer.errors import ReviewerError
from reviewer.recording import labels
from reviewer.ui.dialogs import files
from reviewer.ui.models.session import Session


def load_positions(parent: QWidget, session: Session) -> str | None:
    path = files.ask_to_open(parent, "Load the contacts’ positions", ["Tables (*.tsv *.csv *.txt *.fcsv)"])
    if path is None:
        return None
    positions, warnings = cortex.read_positions(path)
    contacts = {
        contact.casefold()
        for c in session.recording.channels
        for contact in labels.contacts(c.name) or (c.name,)
    }
    matched = sum(name.casefold() in contacts for name in positions.points_mm)
    if not matched:
        raise ReviewerError(
            f"{path}: none of its names ({wording.listing(list(positions.points_mm))}) is a contact of this recording."
        )
    if strangers := [name for name in positions.points_mm if name.casefold() not in contacts]:
        session.warned.emit(f"{path.name}: the recording has no {wording.listing(strangers)}.")
    for warning in warnings:
        session.warned.emit(warning)
    session.edit_implant("Loading positions", replace(session.state.implant, positions=positions))
    session.viewport.show_map_view("Cortex")
    return f"Loaded the positions of {wording.count(matched, 'contact')}."


def load_surface(parent: QWidget, session: Session) -> None:
    if paths := files.ask_for_several(parent, "Load the patient’s FreeSurfer or GIfTI surfaces"):
        surface_files = tuple(str(path.absolute()) for path in paths)
        session.edit_implant("Loading a surface", replace(session.state.implant, surface_files=surface_files))
        session.viewport.show_map_view("Cortex")


def use_template(session: Session) -> None:
    session.edit_implant("Using the template", replace(session.state.implant, surface_files=()))
    session.viewport.show_map_view("Cortex")
