"""The cortex, and contacts on it. Everything is in millimetres, with x to the patient's right, y forward and z up."""

from reviewer.anatomy.cortex.camera import VIEWS, Camera, best_view
from reviewer.anatomy.cortex.field import CortexField
from reviewer.anatomy.cortex.fit import check_fit
from reviewer.anatomy.cortex.loading import load_surface, template_surface
from reviewer.anatomy.cortex.positions import read_positions
from reviewer.anatomy.cortex.projection import project
from reviewer.anatomy.cortex.schematic_grid import lay_on_cortex
from reviewer.anatomy.cortex.surface import Surface

__all__ = [
    "VIEWS",
    "Camera",
    "CortexField",
    "Surface",
    "best_view",
    "check_fit",
    "lay_on_cortex",
    "load_surface",
    "project",
    "read_positions",
    "template_surface",
]
