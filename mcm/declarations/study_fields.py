"""The fields, layers and figures of the studies."""

from __future__ import annotations

from dataclasses import replace

from .fields import DQ, JUNCTION_FIELDS, RESULTS, Field, Layer

_JUNCTION, _RESULT = ({x.key: x for x in own} for own in (JUNCTION_FIELDS, RESULTS))

SIMULATED_FIELDS = (
    *(field for field in JUNCTION_FIELDS if not field.key.startswith("site_")),
    Field("dq_ci", float, "Margin of queue growth", "veh/h", "Half its 95% confidence interval."),
    Field("model_dq", float, "Modelled queue growth", "veh/h", "The solver's `dq`."),
    Field("model_serv", float, "Modelled served", "veh/h", "The solver's `served`."),
)
SIMULATED_HOTSPOTS = Layer(
    "hotspots",
    "Simulated hotspots",
    "Point",
    SIMULATED_FIELDS,
    "Junctions where a queue grows in the model, or beyond its margin in the simulation.",
)
SIMULATED_JUNCTIONS = Layer(
    "junctions", "Simulated junctions", "Point", SIMULATED_FIELDS, "All of them."
)
SIMULATION_RESULTS = (
    Field("stuck", float, "Simulated share stuck", "%", "Of the trips that started (η)."),
    Field("stuck_ci", float, "Its margin", "%", "Half its 95% confidence interval."),
    Field("model_stuck", float, "Modelled share stuck", "%", "The solver's."),
    Field(
        "served_error", float, "Largest error", "%", "In a junction's `served`, of its capacity."
    ),
    _RESULT["trips"],
    Field("hotspot_count", int, "Simulated hotspots", "", "Junctions with `dq` above `dq_ci`."),
    _RESULT["junction_count"],
    _RESULT["link_count"],
    Field("steps", int, "Steps", "", "That were measured."),
    Field("warm_up_steps", int, "Warm-up", "", "The steps before those."),
)

ONSET = Field(
    "onset_pct",
    float,
    "First saturates at",
    "% growth",
    "Negative for today's hotspots, and empty beyond the ceiling.",
    digits=1,
)
ONSETS = Layer(
    "junctions",
    "Next to choke",
    "Point",
    (*JUNCTION_FIELDS, ONSET),
    "Every junction, as it is today.",
)
_HOTSPOTS = Field("hotspots", int, "Hotspots", "", "Their number.")
CURVE = Layer(
    "curve",
    "Congestion against demand",
    "None",
    (
        Field("growth_pct", float, "Growth", "%", "In demand, from today's."),
        *(_RESULT[key] for key in ("trips", "stuck", "extra_time")),
        Field(
            "completed", float, "Trips completed", "veh/h", "Those that are not stuck or stranded."
        ),
        _HOTSPOTS,
    ),
    "A row for each demand.",
)
SWEEP_RESULTS = (
    *RESULTS,
    Field(
        "next_count", int, "Next to choke", "", "Junctions that first saturate before the ceiling."
    ),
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
    "For the Temporal Controller.",
)
MEAN_HOTSPOTS = Layer(
    "means",
    "Mean queue growth",
    "Point",
    (
        *(_JUNCTION[key] for key in ("jid", "name", "site")),
        replace(_JUNCTION["rank"], help="By `dq`."),
        replace(DQ, label="Mean queue growth", help="Over all periods, by their length."),
        Field("peak_dq", float, "Peak queue growth", "veh/h", "In its worst period."),
        Field("hours", float, "Time as a hotspot", "h", "The length of those periods.", 1),
    ),
    "Each junction that is ever a hotspot.",
)
PROFILE_TABLE = Layer(
    "profile",
    "Profile of the day",
    "None",
    (
        *_WHEN,
        *(_RESULT[key] for key in ("trips", "stuck", "extra_time", "queued_hours")),
        replace(DQ, label="Growth of all queues", help="The sum over the hotspots."),
        _HOTSPOTS,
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
DAY_RESULTS = (
    Field("period_count", int, "Periods", "", "In the table."),
    Field("hotspot_count", int, "Hotspots", "", "Junctions that are one in any period."),
    Field("peak_stuck", float, "Peak share stuck", "%", "Of any period."),
    replace(_RESULT["queued_hours"], help="Over all periods."),
    replace(_RESULT["stranded_trips"], unit="veh", help="With no route, over all periods."),
)
