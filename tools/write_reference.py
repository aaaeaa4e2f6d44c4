"""Write docs/reference.md from the declarations: python tools/write_reference.py."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence

from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from mcm import settings as declared
from mcm import study_fields as study
from mcm.cli.main import flag
from mcm.fields import (
    CHECK_LAYERS,
    CHECK_RESULTS,
    JUNCTION_FIELDS,
    LAYERS,
    LINK_FIELDS,
    RESULTS,
    Field,
    Layer,
)
from mcm.options import Setting
from mcm.roads.classes import CLASSES
from mcm.settings import AREA, MODEL_SETTINGS, ROAD_SETTINGS

PAGE = ROOT / "docs" / "reference.md"


def _table(headings: str, rows: Iterable[Sequence[object]]) -> str:
    names = headings.split(", ")
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _settings(settings: Iterable[Setting]) -> str:
    return _table(
        "Parameter, Flag, Unit, Default, Meaning",
        (
            (
                f"`{item.key.upper()}`",
                f"`{flag(item)}`",
                getattr(item, "unit", ""),
                f"{item.default:g}"
                if isinstance(item.default, float)
                else ""
                if item.default is None
                else item.default,
                item.help,
            )
            for item in settings
        ),
    )


def _fields(fields: Iterable[Field]) -> str:
    return _table("Name, Alias, Meaning", ((f"`{x.key}`", x.alias, x.help) for x in fields))


def _study(
    title: str, settings: Iterable[Setting], layers: Iterable[Layer], results: Iterable[Field]
) -> list[str]:
    parts = [f"## {title}", "All the settings above hold here too.", _settings(settings)]
    for layer in layers:
        own = [field for field in layer.fields if field not in JUNCTION_FIELDS]
        shared = ", ".join(f"`{field.key}`" for field in layer.fields if field not in own)
        parts += [f"### `{layer.key.upper()}`", layer.help + f" As above: {shared}." * bool(shared)]
        parts.append(_fields(own))
    return [*parts, "### Results", _fields(results)]


def reference() -> str:
    """Give the page's text."""
    classes = ((f"`{x.name}`", x.speed_kmh, x.lanes, x.lane_capacity) for x in CLASSES)
    parts = [
        "# Reference",
        "<!-- Made by tools/write_reference.py. Change the declarations, not this page. -->",
        "## Settings",
        "`mcm:hotspots` needs only `INPUT`, the road lines. In Python, each setting has its "
        "parameter's name in lower case. Set at most one of the first four, the demand levels. "
        "With none, demand from data is used as given, and other demand is assumed at 10% stuck.",
        _settings((*MODEL_SETTINGS, AREA)),
        "### Reading the roads",
        "`mcm:checknetwork` and `mcm network` have these too. In QGIS, fields take expressions.",
        _settings(ROAD_SETTINGS),
        "## Layers",
        _table("Output, Holds", ((f"`{x.key.upper()}`", x.help) for x in LAYERS)),
        "### Fields of hotspots and junctions",
        _fields(JUNCTION_FIELDS),
        "### Fields of links",
        _fields(LINK_FIELDS),
        "## Results",
        "These are `Solution.summary` and the output of `--json`. Processing has them in capitals.",
        _fields(RESULTS),
        "## The network check",
        *(
            part
            for x in CHECK_LAYERS
            for part in (f"### `{x.key.upper()}`", x.help, _fields(x.fields))
        ),
        "### Its results",
        _fields(CHECK_RESULTS),
        *_study(
            "`mcm:simulate`, `mcm simulate`",
            declared.SIMULATION_SETTINGS,
            (study.SIMULATED_HOTSPOTS, study.SIMULATED_JUNCTIONS),
            study.SIMULATION_RESULTS,
        ),
        *_study(
            "`mcm:sweep`, `mcm sweep`",
            [declared.CEILING],
            (study.CURVE, study.ONSETS),
            study.SWEEP_RESULTS,
        ),
        *_study(
            "`mcm:periods`, `mcm periods`, `mcm:cordon`, `mcm cordon`",
            (
                declared.PROFILE,
                declared.CORDON,
                declared.COUNTS,
                declared.GATES,
                declared.BACKGROUND,
            ),
            study.DAY_LAYERS,
            study.DAY_RESULTS,
        ),
        "## Defaults by road class",
        "Lanes and capacities are the defaults of MATSim's `OsmNetworkReader` (matsim-org/"
        "matsim-libs, commit 0217f14472). Speeds, `unknown` and `service` are ours.",
        _table("Class, Speed (km/h), Lanes each way, Capacity of a lane (veh/h)", classes),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
