"""Which blocks to compute, the pool that computes them, and the cache that keeps them."""

from reviewer.engine.feature import (
    ChannelFeature,
    Feature,
    Output,
    Preparation,
    SegmentFeature,
    SeparableFeature,
    Stage,
    Tile,
    TileFeature,
    Tiling,
)
from reviewer.engine.plan import Plan, make_plan
from reviewer.engine.pool import Pool
from reviewer.engine.process import AnalysisProcess
from reviewer.engine.running import Control, Progress, Result, run
from reviewer.engine.segments import Segments
from reviewer.engine.store import Store, Table, carry_over

__all__ = [
    "AnalysisProcess",
    "ChannelFeature",
    "Control",
    "Feature",
    "Output",
    "Plan",
    "Pool",
    "Preparation",
    "Progress",
    "Result",
    "SegmentFeature",
    "Segments",
    "SeparableFeature",
    "Stage",
    "Store",
    "Table",
    "Tile",
    "TileFeature",
    "Tiling",
    "carry_over",
    "make_plan",
    "run",
]
