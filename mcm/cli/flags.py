"""The commands and their flags, made from the list of jobs."""

from __future__ import annotations

import argparse
import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..base.messages import Option
from ..base.version import VERSION
from ..declarations.job import Job
from ..declarations.options import Choice, Number, Setting, Switch
from ..declarations.settings import LEVELS, SAVED
from ..jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..jobs.scenario.job import JOB as SCENARIO_JOB
from ..run.catalogue import JOBS
from ..run.saved_settings import SavedSettings
from ..run.settings import Settings

_ROADS = "A file of road lines: GeoPackage, shapefile, GeoJSON, .osm.pbf and so on."

_USUAL_OUTPUT = "A .gpkg for all the tables and layers, or a .csv for the first."
_OUTPUTS = {
    "hotspots": "A .gpkg, for the styled layers hotspots, junctions and links.",
    "scenario": "A .json, for the scenario; or a .csv or .gpkg, for the list of its changes.",
    "network": "A folder, for links.csv, junctions.csv and check.gpkg.",
    "solve": "A .csv, for the junctions.",
    "cities": "A folder, for cities.csv and the maps.",
}


def flag(option: Option) -> str:
    """Name a setting as the command line does."""
    return "--" + option.key.replace("_", "-")


def make_parser() -> argparse.ArgumentParser:
    """Declare the commands."""
    parser = argparse.ArgumentParser(
        prog="mcm", description="Find the junctions where queues build up, and how fast they grow."
    )
    parser.add_argument("--version", action="version", version=f"mcm {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True)

    for job in JOBS:
        command = _add_command(commands, job.command, job, job.title)
        # For the hotspots of a network in tables there is `solve`.
        takes_networks = (job.solves and job is not HOTSPOTS_JOB) or job is SCENARIO_JOB
        _add_run_arguments(command, job, takes_networks=takes_networks)

    solve = _add_command(commands, "solve", HOTSPOTS_JOB, "Solve a network given as tables")
    _add_run_arguments(solve, HOTSPOTS_JOB, takes_networks=True)

    cities = _add_command(commands, "cities", HOTSPOTS_JOB, "Compare cities")
    cities.add_argument("cities", nargs="+", metavar="FILE[=LEVEL]", help=_ROADS)
    levels = [flag(level).removeprefix("--") for level in LEVELS]
    cities.add_argument("--level", choices=levels, default="stuck", help="What each LEVEL means.")
    return parser


def parse_flags(words: Sequence[str]) -> Namespace:
    """Also take a file that comes after some flags, which argparse misses if it is optional."""
    parser = make_parser()
    arguments, rest = parser.parse_known_args(_with_values_attached(words))
    for key in arguments.file_arguments:
        is_missed = rest and not rest[0].startswith("-") and getattr(arguments, key) is None
        if is_missed:
            setattr(arguments, key, rest.pop(0))
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _add_command(commands: Any, name: str, job: Job, purpose: str) -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(
        name, help=purpose, description=purpose, allow_abbrev=False
    )
    command.set_defaults(
        job=job, file_arguments=(), roads=None, junctions=None, workers=None, scheduler=None
    )
    output_help = _OUTPUTS.get(name, _USUAL_OUTPUT)
    command.add_argument("-o", "--output", type=Path, required=True, help=output_help)
    command.add_argument("--layer", help="The layer with the roads, if the file has several.")
    command.add_argument("--json", action="store_true", help="Print the results as JSON.")
    command.add_argument(flag(SAVED), type=Path, help=SAVED.help)
    for setting in job.options:
        if setting is not job.argument:
            _add_setting(command, setting)
    return command


def _add_setting(command: argparse.ArgumentParser, setting: Setting) -> None:
    label = setting.label
    if isinstance(setting, Number) and setting.unit:
        label = f"{label} ({setting.unit})"
    help_text = f"{label}. {setting.help}".replace("%", "%%")
    if isinstance(setting, Switch):
        command.add_argument(flag(setting), action="store_true", default=None, help=help_text)
    elif isinstance(setting, Choice):
        command.add_argument(flag(setting), metavar="|".join(setting.choices), help=help_text)
    else:
        command.add_argument(flag(setting), help=help_text)


def _add_run_arguments(command: argparse.ArgumentParser, job: Job, *, takes_networks: bool) -> None:
    """Add the files that one run reads and writes, and where it finds its routes."""
    for file in job.files:
        command.add_argument(flag(file), type=Path, help=file.help)

    roads_help = "A table of from, to, seconds; or a road file." if takes_networks else _ROADS
    file_arguments = {"roads": f"{roads_help} Saved settings may name it instead."}
    if takes_networks and job.solves and not job.argument:  # Only one file can follow the roads.
        file_arguments["junctions"] = (
            "A table of id and any of generation, attraction and capacity."
        )
    if job.argument:
        file_arguments[job.argument.key] = job.argument.help
    for key, help_text in file_arguments.items():
        command.add_argument(key, nargs="?", help=help_text)
    command.set_defaults(file_arguments=tuple(file_arguments), takes_networks=takes_networks)

    if job.solves:
        where = command.add_mutually_exclusive_group()
        where.add_argument("--workers", type=int, metavar="N", help="Find routes in N processes.")
        where.add_argument("--scheduler", metavar="ADDRESS", help="Find routes on a Dask cluster.")


def _with_values_attached(words: Sequence[str]) -> list[str]:
    """Join a flag to a value such as -1,T, which argparse would take for another flag."""
    joined: list[str] = []
    for word in words:
        follows_a_flag = joined and re.fullmatch(r"--[a-z-]+", joined[-1])
        if follows_a_flag and re.match(r"-\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def requested_settings(arguments: Namespace) -> SavedSettings:
    """Check the flags. What they leave open comes from any saved settings, or is the default."""
    job: Job = arguments.job
    saved = SavedSettings(Settings())
    if arguments.settings:
        saved = SavedSettings.read(arguments.settings)
    flags = {option.key: getattr(arguments, option.key) for option in job.options}
    settings = saved.overridden(job, flags)
    job.check_required(settings)

    roads = arguments.roads
    junctions = arguments.junctions
    if not roads:  # A saved table of junctions belongs to the saved roads.
        roads = saved.roads
        junctions = junctions or saved.junctions
    return SavedSettings(settings, job.key, with_layer(roads, arguments.layer), junctions)


def with_layer(roads: str | None, layer: str | None) -> str | None:
    """Name a layer in the source of the roads. Its filter stays, and must come last."""
    if not (roads and layer):
        return roads
    unfiltered, separator, condition = roads.partition("|subset=")
    file, _, _ = unfiltered.partition("|")
    return f"{file}|layername={layer}{separator}{condition}"
