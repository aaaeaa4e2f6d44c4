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
from ..declarations.options import Setting, Switch
from ..declarations.settings import LEVELS, SAVED
from ..jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..jobs.scenario.job import JOB as SCENARIO_JOB
from ..run.catalogue import JOBS
from ..run.saved_settings import SavedSettings
from ..run.settings import Settings
from .help_texts import Command, overview, placeholder, setting_help

_ROADS = "A file of road lines: GeoPackage, shapefile, GeoJSON, .osm.pbf and so on."

_USUAL_OUTPUT = "A .gpkg for all the tables and layers, or a .csv for the first."
_OUTPUTS = {
    "hotspots": "A .gpkg, for the styled layers hotspots, junctions and links.",
    "scenario": "A .json, for the scenario; or a .csv or .gpkg, for the list of its changes.",
    "network": "A folder, for links.csv, junctions.csv and check.gpkg.",
    "solve": "A .csv, for the junctions.",
    "cities": "A folder, for cities.csv and the maps.",
}

_CITIES = Command("cities", HOTSPOTS_JOB, "Compare cities")
_COMMANDS = (
    *(Command(job.command, job, job.title) for job in JOBS),
    Command("solve", HOTSPOTS_JOB, "Solve a network given as tables"),
    _CITIES,
)


def flag(option: Option) -> str:
    """Name a setting as the command line does."""
    return "--" + option.key.replace("_", "-")


def make_parser() -> argparse.ArgumentParser:
    """Declare the commands."""
    parser = argparse.ArgumentParser(
        prog="mcm",
        usage="mcm COMMAND ROADS -o OUTPUT [options]",
        description=overview(_COMMANDS),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"mcm {VERSION}")
    commands = parser.add_subparsers(
        dest="command", required=True, prog="mcm", metavar="COMMAND", help=argparse.SUPPRESS
    )
    for command in _COMMANDS:
        _add_command(commands, command)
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


def _add_command(commands: Any, command: Command) -> None:
    """Add a command. Its help lists the flags in the order in which they are added here."""
    job = command.job
    parser = commands.add_parser(
        command.name, description=command.purpose, allow_abbrev=False, add_help=False
    )
    parser.set_defaults(
        job=job, file_arguments=(), roads=None, junctions=None, workers=None, scheduler=None
    )
    files = parser.add_argument_group("Input and output")
    main = parser.add_argument_group("Main settings")
    is_one_run = command is not _CITIES
    if is_one_run:
        inputs = _add_inputs(parser, files, command)
    else:
        inputs = "FILE[=LEVEL] ..."
        files.add_argument("cities", nargs="+", metavar="FILE[=LEVEL]", help=_ROADS)
        levels = [flag(level).removeprefix("--") for level in LEVELS]
        main.add_argument("--level", choices=levels, default="stuck", help="What each LEVEL means.")
    parser.usage = f"%(prog)s {inputs} -o OUTPUT [options]"

    output_help = _OUTPUTS.get(command.name, _USUAL_OUTPUT)
    files.add_argument("-o", "--output", type=Path, required=True, help=output_help)
    for file in job.files if is_one_run else ():
        files.add_argument(flag(file), type=Path, metavar="FILE", help=file.help)
    files.add_argument("--layer", help="The layer with the roads, if the file has several.")
    files.add_argument(flag(SAVED), type=Path, metavar="FILE", help=SAVED.help)
    files.add_argument("--json", action="store_true", help="Print the results as JSON.")

    _add_settings(main, job.main_options, job)
    for group in job.further_groups:
        _add_settings(parser.add_argument_group(group.label), group.settings, job)

    running = parser.add_argument_group("Running")
    if is_one_run and job.solves:
        where = running.add_mutually_exclusive_group()
        where.add_argument("--workers", type=int, metavar="N", help="Find routes in N processes.")
        where.add_argument("--scheduler", metavar="ADDRESS", help="Find routes on a Dask cluster.")
    running.add_argument("-h", "--help", action="help", help="Show this help.")


def _add_inputs(parser: argparse.ArgumentParser, files: Any, command: Command) -> str:
    """Add the files that one run takes with no flag, and spell them for the line of usage."""
    job = command.job
    # For the hotspots of a network in tables there is `solve`.
    takes_networks = (job.solves and command.name != HOTSPOTS_JOB.command) or job is SCENARIO_JOB
    roads_help = "A road file, or a table of from, to, seconds." if takes_networks else _ROADS
    file_arguments = {"roads": f"{roads_help} Saved settings may name it instead."}
    usage = "roads"
    if job.argument:
        file_arguments[job.argument.key] = job.argument.help
        usage += f" {job.argument.key}"
    elif takes_networks and job.solves:  # Only one file can follow the roads.
        file_arguments["junctions"] = (
            "A table of id and any of generation, attraction and capacity."
        )
        usage += " [junctions]"
    for key, help_text in file_arguments.items():
        files.add_argument(key, nargs="?", help=help_text)
    parser.set_defaults(file_arguments=tuple(file_arguments), takes_networks=takes_networks)
    return usage


def _add_settings(section: Any, settings: Sequence[Setting], job: Job) -> None:
    for setting in settings:
        if setting in (job.argument, SAVED):
            continue
        help_text = setting_help(setting).replace("%", "%%")
        if isinstance(setting, Switch):
            section.add_argument(flag(setting), action="store_true", default=None, help=help_text)
        else:
            section.add_argument(flag(setting), metavar=placeholder(setting), help=help_text)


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
