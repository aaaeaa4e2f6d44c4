"""The layers and figures of a day that is solved period by period."""

from __future__ import annotations

from dataclasses import replace

from ..declarations.fields import (
    DQ,
    FIGURE,
    HOTSPOT_TOTAL,
    JUNCTION_FIELD,
    JUNCTION_FIELDS,
    LOST_H,
    TURN_MODEL_FIELDS,
)
from ..declarations.layers import Field, Layer
from .day_style import mean_circles, period_circles

BY_PERIOD_HELP = (
    "Each period is solved on its own, with no queue carried over. The hotspots play in the "
    "Temporal Controller; times with no date fall on 1 January 2000."
)
_WHEN = (
    Field("begins", str, "From", "", "The period's start, as in 2000-01-01T08:00:00."),
    Field("ends", str, "Until", "", "Its end."),
)
PERIOD_HOTSPOTS = Layer(
    "hotspots",
    "Hotspots by period",
    "Point",
    (*JUNCTION_FIELDS, *_WHEN),
    "For the Temporal Controller. While that is off, the worst period is drawn, or else the means.",
    TURN_MODEL_FIELDS,
    style=period_circles,
)
MEAN_HOTSPOTS = Layer(
    "means",
    "Mean queue growth",
    "Point",
    (
        *(JUNCTION_FIELD[key] for key in ("jid", "name", "site")),
        replace(JUNCTION_FIELD["rank"], help="By `dq`. With turns: by `lost_h`."),
        replace(DQ, label="Mean queue growth", help="Over all periods, by their length."),
        Field("peak_dq", float, "Peak queue growth", "veh/h", "In its worst period."),
        Field("hours", float, "Time as a hotspot", "h", "The length of those periods.", 1),
    ),
    "Each junction that is ever a hotspot. It is hidden while the Temporal Controller is on.",
    (
        replace(LOST_H, help="With turns: on its own approaches, over all periods."),
        Field("mean_lost", float, "Mean time lost", "veh·h", "With turns: in a period.", 1),
        Field(
            "peak_lost",
            float,
            "Peak time lost",
            "veh·h",
            "With turns: in its worst period as a hotspot.",
            1,
        ),
    ),
    style=mean_circles,
)
PROFILE_TABLE = Layer(
    "profile",
    "Profile of the day",
    "None",
    (
        *_WHEN,
        *(FIGURE[key] for key in ("trips", "stuck", "extra_time", "queued_hours")),
        replace(DQ, label="Growth of all queues", help="The sum over the hotspots."),
        HOTSPOT_TOTAL,
    ),
    "A row for each period.",
)
DISTRIBUTION = Layer(
    "distribution",
    "Distribution of queue growth",
    "None",
    (
        Field("dq_from", float, "From", "veh/h", "The lower bound of a class."),
        Field("dq_to", float, "To", "veh/h", "Its upper bound."),
        Field("count", int, "Hotspots", "", "A junction counts once for each period."),
    ),
    "The hotspots of all periods, by their Δq.",
)
DAY_LAYERS = (PERIOD_HOTSPOTS, MEAN_HOTSPOTS, PROFILE_TABLE, DISTRIBUTION)
DAY_FIGURES = (
    Field("period_count", int, "Periods", "", "In the table."),
    Field("hotspot_count", int, "Hotspots", "", "Junctions that are one in any period."),
    Field("peak_stuck", float, "Peak share stuck", "%", "Of any period."),
    replace(FIGURE["queued_hours"], help="Over all periods."),
    replace(FIGURE["stranded_trips"], unit="veh", help="With no route, over all periods."),
)
