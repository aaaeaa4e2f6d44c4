"""Parse the command line, run a command, and report its outcome."""

from __future__ import annotations

import argparse
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .. import __version__
from ..base.messages import ExplainedError, InputError, Option
from ..base.packages import require
from ..declarations import catalogue
from ..declarations import settings as declared
from ..declarations.options import Choice, Number, Setting, Switch

_ROADS = "A file of road lines: GeoPackage, shapefile, GeoJSON, .osm.pbf and so on."
_OUTPUTS = {
    "hotspots": "A .gpkg, for the styled layers hotspots, junctions and links.",
    "network": "A folder, for links.csv, junctions.csv and check.gpkg.",
    "solve": "A .csv, for the junctions.",
    "cities": "A folder, for cities.csv and the maps.",
    "": "A .gpkg for all the tables and layers, or a .csv for the first.",
}


def flag(option: Option) -> str:
    """Name a setting as the command line does."""
    return "--" + option.key.replace("_", "-")


def make_parser() -> argparse.ArgumentParser:
    """Declare the commands."""
    parser = argparse.ArgumentParser(
        prog="mcm", description="Find the junctions where queues build up, and how fast they grow."
    )
    parser.add_argument("--version", action="version", version=f"mcm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, job: catalogue.Job, purpose: str, output: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.set_defaults(job=job)
        command.add_argument("-o", "--output", type=Path, required=True, help=output)
        command.add_argument("--layer", help="The layer with the roads, if the file has several.")
        command.add_argument("--json", action="store_true", help="Print the results as JSON.")
        command.add_argument(flag(declared.SAVED), type=Path, help=declared.SAVED.help)
        for setting in job.options[1:] if job is catalogue.FIT else job.options:
            _add_setting(command, setting)
        for file in job.files:
            command.add_argument(flag(file), type=Path, help=file.help)
        return command

    for job in catalogue.JOBS:
        command = add(job.command, job, job.title, _OUTPUTS.get(job.command, _OUTPUTS[""]))
        _add_roads(command, tables=job.solves and job is not catalogue.HOTSPOTS)
        if job is catalogue.FIT:
            command.add_argument("counts", nargs="?", help=job.own[0].help)
        if job.solves:
            _add_workers(command)
    solve = add("solve", catalogue.HOTSPOTS, "Solve a network given as tables", _OUTPUTS["solve"])
    _add_roads(solve, tables=True)
    _add_workers(solve)
    cities = add(
        "cities", replace(catalogue.HOTSPOTS, files=()), "Compare cities", _OUTPUTS["cities"]
    )
    cities.add_argument("cities", nargs="+", metavar="FILE[=LEVEL]", help=_ROADS)
    levels = [flag(level)[2:] for level in declared.LEVELS]
    cities.add_argument("--level", choices=levels, default="stuck", help="What each LEVEL means.")
    return parser


def _add_setting(command: argparse.ArgumentParser, setting: Setting) -> None:
    unit = f" ({setting.unit})" if isinstance(setting, Number) and setting.unit else ""
    text = f"{setting.label}{unit}. {setting.help}".replace("%", "%%")
    if isinstance(setting, Switch):
        command.add_argument(flag(setting), action="store_true", default=None, help=text)
    else:
        words = "|".join(setting.choices) if isinstance(setting, Choice) else None
        command.add_argument(flag(setting), metavar=words, help=text)


def _add_roads(command: argparse.ArgumentParser, *, tables: bool) -> None:
    text = "A table of from, to, seconds; or a road file." if tables else _ROADS
    command.add_argument("roads", nargs="?", help=f"{text} Saved settings may name it instead.")
    if tables:
        text = "A table of id and any of generation, attraction and capacity."
        command.add_argument("junctions", nargs="?", help=text)


def _add_workers(command: argparse.ArgumentParser) -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument("--workers", type=int, metavar="N", help="Find routes in N processes.")
    where.add_argument("--scheduler", metavar="ADDRESS", help="Find routes on a Dask cluster.")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    """Also take a file that comes after some flags, which argparse misses if it is optional."""
    parser = make_parser()
    arguments, rest = parser.parse_known_args(_with_values_attached(words))
    for key in ("roads", "junctions", "counts" * (arguments.command == "fit")):
        if rest and not rest[0].startswith("-") and getattr(arguments, key, "") is None:
            setattr(arguments, key, rest.pop(0))
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _with_values_attached(words: Sequence[str]) -> list[str]:
    """Join a flag to a value such as -1,T, which argparse would take for another flag."""
    joined: list[str] = []
    for word in words:
        if re.match(r"-\d", word) and joined and re.fullmatch(r"--[a-z-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input, and 1 if the solver did not converge."""
    arguments = _parse(sys.argv[1:] if argv is None else argv)
    try:
        for package in ("numpy", "scipy", "tqdm"):
            require(package)
        from . import cities, commands  # Only now, so that --help is quick and needs no package.

        with commands.progress_bar() as progress:
            own = {"network": commands.network, "cities": cities.cities}
            outcome = own.get(arguments.command, commands.run)(arguments, progress)
    except ExplainedError as error:
        print(f"mcm: {error.text(flag)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("mcm: Cancelled.", file=sys.stderr)
        return 130
    *details, sentence = outcome.notes
    for item in details:
        print(("Warning: " if item.warning else "") + item.text(flag), file=sys.stderr)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # Street names may not fit the console's encoding.
    print(sentence.text(flag), file=sys.stderr if arguments.json else sys.stdout)
    if arguments.json:
        print(json.dumps(outcome.summary))
    return 0
