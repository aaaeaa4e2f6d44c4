"""Write docs/reference.md from the declarations: python tools/write_reference.py."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence

from build_zip import ROOT

sys.path.insert(0, str(ROOT))

from mcm.cli.flags import flag
from mcm.declarations.fields import JUNCTION_FIELDS, LINK_FIELDS
from mcm.declarations.groups import SETTING_GROUPS
from mcm.declarations.job import REPORT_TITLE, Job
from mcm.declarations.layers import Field, Layer
from mcm.declarations.model_import import MODEL_LINKS, MODEL_TRIPS
from mcm.declarations.options import Setting
from mcm.declarations.presets import PRESET
from mcm.declarations.road_classes import CLASSES
from mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from mcm.run.catalogue import JOBS

PAGE = ROOT / "docs" / "reference.md"
_GROUP_NOTES = {
    "level": "Set at most one of the first four. With none, demand from data is used as given. "
    "Other demand is assumed at 10% stuck, or with turns at 15% extra travel time.",
    "fields": "In QGIS, these take expressions too.",
    "uncertainty": "Only finding the hotspots has `RUNS` and `VARIATION`.",
}


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---" for _ in headings], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _default(setting: Setting) -> str:
    if setting.default is None:
        return ""
    if isinstance(setting.default, float):
        return f"{setting.default:g}"
    return str(setting.default)


def _settings(settings: Iterable[Setting]) -> str:
    rows = []
    for setting in settings:
        parameter = f"`{setting.key.upper()}`"
        unit = getattr(setting, "unit", "")
        rows.append((parameter, f"`{flag(setting)}`", unit, _default(setting), setting.help))
    return _table(("Parameter", "Flag", "Unit", "Default", "Meaning"), rows)


def _fields(fields: Iterable[Field]) -> str:
    rows = [(f"`{field.key}`", field.alias, field.help) for field in fields]
    return _table(("Name", "Alias", "Meaning"), rows)


def _as_above(fields: Iterable[Field]) -> str:
    names = ", ".join(f"`{field.key}`" for field in fields)
    return f"As above: {names}."


def _layer(layer: Layer, explained: list[Field]) -> Iterator[str]:
    """Only name the fields that are `explained`, and add to those the ones that will recur."""
    fields = (*layer.fields, *layer.optional)
    repeated = [field for field in fields if field in explained]
    new = [field for field in fields if field not in explained]
    recurring = (*JUNCTION_FIELDS, *LINK_FIELDS, *layer.optional)
    explained.extend(field for field in new if field in recurring)

    yield f"### `{layer.key.upper()}`"
    about = f"*{layer.label}.* {layer.help}"
    yield f"{about} {_as_above(repeated)}" if repeated else about
    if new:
        yield _fields(new)


def _results(job: Job) -> Iterator[str]:
    explained = () if job is HOTSPOTS_JOB else HOTSPOTS_JOB.figures
    repeated = [figure for figure in job.figures if figure in explained]
    yield "### Results"
    if repeated:
        yield _as_above(repeated)
    yield _fields(figure for figure in job.figures if figure not in explained)


def _jobs() -> Iterator[str]:
    explained: list[Field] = []
    for job in JOBS:
        yield f"## {job.title}"
        yield f"`mcm:{job.key}` and `mcm {job.command}`."
        if job.settings:
            yield _settings(job.settings)
        for file in job.files:
            yield f"`{file.key.upper()}`, `{flag(file)}`: {file.help}"
        if REPORT_TITLE in job.options:
            yield f"`{REPORT_TITLE.key.upper()}`, `{flag(REPORT_TITLE)}`: {REPORT_TITLE.help}"
        for layer in job.layers:
            yield from _layer(layer, explained)
        yield from _results(job)


def _shared_settings() -> Iterator[str]:
    for group in SETTING_GROUPS:
        yield f"### {group.label}"
        if group.key in _GROUP_NOTES:
            yield _GROUP_NOTES[group.key]
        yield _settings(group.settings)


def _road_classes() -> str:
    headings = ("Class", "Speed (km/h)", "Lanes each way", "Capacity of a lane (veh/h)")
    rows = [(f"`{road.name}`", road.speed_kmh, road.lanes, road.lane_capacity) for road in CLASSES]
    return _table(headings, rows)


def reference() -> str:
    """Give the page's text."""
    paragraphs = [
        "# Reference",
        "<!-- Made by tools/write_reference.py. Change the declarations, not this page. -->",
        "Every job needs `INPUT`, the road lines. In Python, each setting has its parameter's name "
        "in lower case. Results are `summary` in Python and the output of `--json`; Processing has "
        "them in capitals.",
        "## Settings of every run",
        _settings([PRESET]),
        *_shared_settings(),
        *_jobs(),
        "## Open a travel model",
        "`mcm:openmodel`, in QGIS only. It takes the files `NETWORK` and `TRIPS`, and `ENCODING`.",
        *_layer(MODEL_LINKS, []),
        *_layer(MODEL_TRIPS, []),
        "## Defaults by road class",
        "Lanes and capacities are the defaults of MATSim's `OsmNetworkReader` (matsim-org/"
        "matsim-libs, commit 0217f14472). Speeds, `unknown` and `service` are ours.",
        _road_classes(),
    ]
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
