"""The headings under which jobs and settings are shown: in the toolbox, the panel and --help."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.messages import Option
from . import settings as declared
from .link_settings import LINK_SETTINGS
from .options import Setting
from .table_settings import ENCODING


@dataclass(frozen=True)
class Topic(Option):
    """What some jobs are for."""


PREPARING = Topic("data", "Check and exchange data")
FINDING = Topic("hotspots", "Find hotspots")
EXPLAINING = Topic("causes", "Understand a hotspot")
PLANNING = Topic("schemes", "Try out schemes")
CALIBRATING = Topic("calibration", "Calibrate and validate")
TOPICS = (FINDING, EXPLAINING, PLANNING, CALIBRATING, PREPARING)


@dataclass(frozen=True)
class Group(Option):
    """Settings that belong together."""

    settings: tuple[Setting, ...]


_NETWORK = (
    declared.LOWEST_CLASS,
    declared.ROAD_DEFAULTS,
    declared.SNAP,
    declared.JOIN_CROSSINGS,
    declared.SITE_DISTANCE,
    declared.DRIVING_SIDE,
)
_JUNCTIONS = (declared.JUNCTION_MODEL, *declared.TURN_OPTIONS, declared.CORRECTIONS)
_CAPACITY = (*declared.CAPACITY_OPTIONS, declared.CLASS_CAPACITY)
_ROAD_FIELDS = tuple(
    setting
    for setting in declared.ROAD_SETTINGS
    if setting not in (*_NETWORK, *_CAPACITY, *LINK_SETTINGS)
)

# Each shared setting but the preset is in just one of these.
SETTING_GROUPS = (
    Group("level", "Amount of traffic", (*declared.LEVELS, declared.GROWTH)),
    Group("trips", "Where trips go", declared.DEMAND_OPTIONS),
    Group("junctions", "Junctions", _JUNCTIONS),
    Group("capacity", "Capacity", _CAPACITY),
    Group("routing", "Routing", declared.ROUTING_OPTIONS),
    Group("network", "Network", (declared.AREA, *_NETWORK)),
    Group("fields", "Fields of the road layer", _ROAD_FIELDS),
    Group("links", "Travel model's fields", LINK_SETTINGS),
    Group("uncertainty", "Uncertainty", declared.UNCERTAINTY_SETTINGS),
    Group("files", "Files", (declared.SAVED, ENCODING)),
)
