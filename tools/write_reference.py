"""Write docs/reference.md from the declarations: python tools/write_reference.py."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence

from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from mcm.cli.flags import flag
from mcm.declarations import settings as declared
from mcm.declarations.fields import JUNCTION_FIELDS, LINK_FIELDS
from mcm.declarations.job import Job
from mcm.declarations.layers import Field, Layer
from mcm.declarations.options import Setting
from mcm.declarations.road_classes import CLASSES
from mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from mcm.run.catalogue import JOBS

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


def _layers(layers: Iterable[Layer], known: list[Field]) -> list[str]:
    """List each layer's fields, and only name those that have been explained."""
    parts = []
    for layer in layers:
        every = (*layer.fields, *layer.optional)
        own = [field for field in every if field not in known]
        shared = ", ".join(f"`{field.key}`" for field in every if field not in own)
        parts += [f"### `{layer.key.upper()}`", layer.help + f" As above: {shared}." * bool(shared)]
        parts += [_fields(own)] if own else []
        known += [x for x in own if x in (*JUNCTION_FIELDS, *LINK_FIELDS, *layer.optional)]
    return parts


def _job(job: Job, known: list[Field]) -> list[str]:
    parts = [f"## {job.title}", f"`mcm:{job.key}` and `mcm {job.command}`."]
    parts += [_settings(job.settings)] if job.settings else []
    parts += [f"`{x.key.upper()}`, `{flag(x)}`: {x.help}" for x in job.files]
    own = [x for x in job.figures if job is HOTSPOTS_JOB or x not in HOTSPOTS_JOB.figures]
    shared = ", ".join(f"`{x.key}`" for x in job.figures if x not in own)
    results = ["### Results", *[f"As above: {shared}."] * bool(shared), _fields(own)]
    return [*parts, *_layers(job.layers, known), *results]


def reference() -> str:
    """Give the page's text."""
    classes = ((f"`{x.name}`", x.speed_kmh, x.lanes, x.lane_capacity) for x in CLASSES)
    known: list[Field] = []
    parts = [
        "# Reference",
        "<!-- Made by tools/write_reference.py. Change the declarations, not this page. -->",
        "Every job needs `INPUT`, the road lines. In Python, each setting has its parameter's name "
        "in lower case. Results are `summary` in Python and the output of `--json`; Processing has "
        "them in capitals.",
        "## Settings of every run",
        _settings([declared.SAVED]),
        "### The demand level",
        "Set at most one of the first four. With none, demand from data is used as given, and "
        "other demand is assumed at 10% stuck.",
        _settings((*declared.LEVELS, declared.GROWTH)),
        "### Trips",
        _settings(declared.DEMAND_OPTIONS),
        "### Capacity and routing",
        _settings((*declared.CAPACITY_OPTIONS, *declared.ROUTING_OPTIONS)),
        "### Reading the roads",
        "In QGIS, fields take expressions. The network check has all of these but `AREA`.",
        _settings((*declared.ROAD_SETTINGS, declared.AREA)),
        "### How sure it is",
        "Only finding the hotspots has these.",
        _settings(declared.UNCERTAINTY_SETTINGS),
        *(part for job in JOBS for part in _job(job, known)),
        "## Defaults by road class",
        "Lanes and capacities are the defaults of MATSim's `OsmNetworkReader` (matsim-org/"
        "matsim-libs, commit 0217f14472). Speeds, `unknown` and `service` are ours.",
        _table("Class, Speed (km/h), Lanes each way, Capacity of a lane (veh/h)", classes),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
