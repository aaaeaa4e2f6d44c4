"""The words of --help."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..declarations.groups import TOPICS
from ..declarations.job import Job
from ..declarations.options import (
    Choice,
    DemandFile,
    FieldName,
    LayerField,
    LayerInput,
    Number,
    RoadFilter,
    ScenarioFiles,
    ScenarioText,
    Setting,
    Switch,
)

_INTRODUCTION = """\
Find the junctions where queues build up, and how fast they grow. To begin:

  mcm hotspots city.osm.pbf -o city.gpkg --preset city --report city.html"""
_LAST_LINE = "mcm COMMAND --help lists a command's options, the main ones first."
# The first that fits.
_PLACEHOLDERS = (
    (Number, "N"),
    (RoadFilter, "SQL"),
    ((FieldName, LayerField), "FIELD"),
    ((LayerInput, DemandFile, ScenarioFiles, ScenarioText), "FILE"),
    (Setting, "TEXT"),
)


class Command(NamedTuple):
    """What follows `mcm`."""

    name: str
    job: Job
    purpose: str


def overview(commands: Sequence[Command]) -> str:
    """List the commands by what they are for."""
    width = max(len(command.name) for command in commands)
    paragraphs = [_INTRODUCTION]
    for topic in TOPICS:
        members = [command for command in commands if command.job.topic is topic]
        lines = [f"  {command.name:{width}}  {command.purpose}" for command in members]
        paragraphs.append("\n".join([f"{topic.label}:", *lines]))
    return "\n\n".join([*paragraphs, _LAST_LINE])


def placeholder(setting: Setting) -> str:
    """Say what kind of value follows a flag."""
    if isinstance(setting, Choice):
        return "|".join(setting.choices)
    return next(word for kinds, word in _PLACEHOLDERS if isinstance(setting, kinds))


def setting_help(setting: Setting) -> str:
    """Give a setting's label, unit, meaning and default."""
    unit = f" ({setting.unit})" if isinstance(setting, Number) and setting.unit else ""
    text = f"{setting.label}{unit}. {setting.help}"
    if setting.default is None or isinstance(setting, Switch):
        return text
    default = str(setting.default).removesuffix(".0")
    return f"{text} Default: {default}."
