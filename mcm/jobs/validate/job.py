"""The settings, layers and figures of a check against observations."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.groups import CALIBRATING
from ...declarations.job import CHART, Job
from ...declarations.layers import Field, Layer
from ...declarations.options import Choice, LayerField, LayerInput, Number
from ...declarations.settings import (
    DESTINATION_FIELD,
    DESTINATIONS,
    EXTRA_TIME,
    OPTIONS,
    SEED,
    STUCK,
)
from .style import verdict_markers

AUTO = "auto"
SPEED, TRAVEL_TIME, DELAY, INDEX, COUNTS = KINDS = (
    "speed",
    "travel_time",
    "delay",
    "index",
    "counts",
)

OBSERVED = LayerInput(
    "observed",
    "Observations",
    help="Points, lines, or a table that says where each row is: with speeds, travel times, "
    "delays, an index of congestion, or counts at junctions.",
    geometry=("Point", "LineString"),
    required=True,
)
OBSERVED_FIELD = LayerField(
    "observed_field",
    "Field of the observations",
    help="If empty, the one whose heading names a kind of observation.",
    parent=OBSERVED.key,
)
OBSERVED_KIND = Choice(
    "observed_kind",
    "Kind of observation",
    default=AUTO,
    choices=(AUTO, *KINDS),
    help="A low speed is bad, and a high value of any other. On lines, a travel time is taken per "
    "km. Counts are vehicles an hour through a junction. With auto, the heading tells.",
)
FREE_FLOW_FIELD = LayerField(
    "free_flow_field",
    "Field of free flow",
    help="The speed or travel time on an empty road, in the observations' unit. If empty, one "
    "whose heading says so. With none, they are taken as they are.",
    parent=OBSERVED.key,
)
SIGNAL_FIELD = LayerField(
    "signal_field",
    "Field that marks signals",
    help="With counts: empty, 0 or no where a junction has none. If not set, one named signal, or "
    "else the junction model's own signals.",
    parent=OBSERVED.key,
)
LINE_DIRECTION = Choice(
    "line_direction",
    "Direction of observed lines",
    default=AUTO,
    choices=(AUTO, "drawn", "both"),
    help="Whether a line is of the traffic in the direction that it is drawn, or in both. With "
    "auto, as drawn if many two-way streets have a line each way.",
)
PLACE_DISTANCE = Number(
    "place_distance",
    "Farthest a junction may be from an observation",
    unit="m",
    default=30.0,
    above=0,
    below=1000,
    help="An observed place takes the highest score of the junctions so near.",
)
_OWN_SETTINGS = (
    OBSERVED,
    OBSERVED_FIELD,
    OBSERVED_KIND,
    FREE_FLOW_FIELD,
    SIGNAL_FIELD,
    LINE_DIRECTION,
    PLACE_DISTANCE,
    DESTINATIONS,  # Their density is a baseline.
    DESTINATION_FIELD,
    SEED,
)

PLACES = Layer(
    "observed_places",
    "Model against observation",
    "Point",
    (
        Field("name", str, "Streets", "", "Of the nearest junction."),
        Field("row", int, "Row", "", "The feature's id, or its row below the headings."),
        Field(
            "verdict",
            str,
            "Verdict",
            "",
            "`both bad`, `missed`, `false alarm`, `both fine` or `unmatched`. Bad is the worst "
            "tenth.",
        ),
        Field("observed", float, "Observed", "", "The field's value.", 2),
        Field(
            "model",
            float,
            "Model's score",
            "",
            "With turns, hours lost. Otherwise `vc`, or 1 + `dq` at a hotspot. With counts, veh/h.",
            2,
        ),
        Field("obs_pct", float, "Observed percentile", "%", "Near 100 at the worst place."),
        Field("model_pct", float, "Model's percentile", "%", "Among the same places."),
    ),
    "Each observed point, and each junction along an observed line, in WGS 84.",
    optional=(
        Field("capacity", float, "Capacity of the site", "veh/h", "With counts."),
        Field("over_cap", int, "Count exceeds it", "", "With counts: 1 or 0."),
        Field("signal", int, "Has signals", "", "With counts, if that is known: 1 or 0."),
    ),
    style=verdict_markers,
)

MEASURES = (
    Field("hit_rate", float, "Hit rate", "", "The share of the top sites near a bad place.", 2),
    Field("auc", float, "AUC", "", "The chance that a bad place outranks another.", 2),
    Field("rank", float, "Rank correlation", "", "Spearman's.", 2),
)


def _with_interval(field: Field) -> tuple[Field, ...]:
    words = "Of the 95% interval, if the places cover enough squares."
    return (
        field,
        replace(field, key=f"{field.key}_low", label=f"{field.label}, low end", help=words),
        replace(field, key=f"{field.key}_high", label=f"{field.label}, high end", help=words),
    )


def _figures_of(measure: Field) -> tuple[Field, ...]:
    key, label = measure.key, measure.label
    best = Field(f"{key}_baseline", float, f"{label} of the best baseline", "", "Or of chance.", 2)
    lead = Field(f"{key}_lead", float, f"{label}, lead", "", "Of the model over that baseline.", 2)
    return (*_with_interval(measure), best, *_with_interval(lead))


SCORES = Layer(
    "scores",
    "Scores beside baselines",
    "None",
    (
        Field("name", str, "Ranking", "", "The model, a baseline, or the model's lead."),
        *(field for measure in MEASURES for field in _with_interval(measure)),
    ),
    "The model, chance, each baseline, and the model's lead over the best of those.",
)
VALIDATION_FIGURES = (
    *(field for measure in MEASURES for field in _figures_of(measure)),
    Field("place_count", int, "Scored places", "", "Those with a junction near."),
    Field("observation_count", int, "Scored observations", "", "A line counts once."),
    Field("unmatched_count", int, "Unmatched observations", "", "With no junction near."),
    Field("square_count", int, "Squares", "", "Of 1 km. The intervals resample them."),
    Field("top_count", int, "Top sites", "", "Those of the hit rate: 50, or fewer on small data."),
    Field("over_capacity_pct", float, "Counts above capacity", "%", "With hourly counts."),
    Field("signal_count", int, "Counted signals", "", "If signals are known."),
    Field("signals_over_capacity_pct", float, "Signals counted above capacity", "%", "Of those."),
)

JOB = Job(
    key="validate",
    command="validate",
    title="How far can I trust it in my city?",
    topic=CALIBRATING,
    plain=(OBSERVED, OBSERVED_FIELD, OBSERVED_KIND, FREE_FLOW_FIELD, EXTRA_TIME, STUCK),
    help=(
        "Checks a run against observed speeds, travel times or delays, or against counts at "
        "junctions, and maps where the two disagree.",
        "Each score stands beside those of chance and of plain baselines, such as the density of "
        "main roads. Rely on the model's ranking only if it does better.",
    ),
    settings=_OWN_SETTINGS,
    layers=(PLACES, SCORES),
    figures=VALIDATION_FIGURES,
    shared=tuple(option for option in OPTIONS if option not in _OWN_SETTINGS),
    files=(CHART,),
    argument=OBSERVED,
    study_share=0.15,
)
