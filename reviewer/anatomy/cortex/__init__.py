"""The cortex, and contacts on it. Everything is in millimetres, with x to the patient's right, y forward and z up."""

from reviewer.anatomy.cortex.camera import VIEWS, Camera, best_view
from reviewer.anatomy.cortex.field import CortexField
from reviewer.anatomy.cortex.fit import check_fit
from reviewer.anatomy.cortex.loading import load_surface, template_surface
from reviewer.anatomy.cortex.positions import read_positions
from reviewer.anatomy.cortex.projection import project
from reviewer.anatomy.cortex.schematic_grid import lay_on_cortex
from reviewer.anatomy.cortex.sight import HIDDEN_MM, clearest_view, in_sight, shows_side
from reviewer.anatomy.cortex.structures import Structure, mesial_structures
from reviewer.anatomy.cortex.surface import Surface

__all__ = [
    "HIDDEN_MM",
    "VIEWS",
    "Camera",
    "CortexField",
    "Structure",
    "Surface",
    "best_view",
    "check_fit",
    "clearest_view",
    "in_sight",
    "lay_on_cortex",
    "load_surface",
    "mesial_structures",
    "project",
    "read_positions",
    "shows_side",
    "template_surface",
]
