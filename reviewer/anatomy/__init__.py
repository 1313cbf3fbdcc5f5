"""Contacts and electrodes, and where they lie on a flat diagram, the scalp and the cortex."""

from reviewer.anatomy.contacts import Contact, contacts_of, electrode_of, region_of
from reviewer.anatomy.implant import Implant
from reviewer.anatomy.layout import Electrode, Head, guess_shapes, infer_layout
from reviewer.anatomy.neighbours import neighbours
from reviewer.recording.model import Shape

__all__ = [
    "Contact",
    "Electrode",
    "Head",
    "Implant",
    "Shape",
    "contacts_of",
    "electrode_of",
    "guess_shapes",
    "infer_layout",
    "neighbours",
    "region_of",
]
