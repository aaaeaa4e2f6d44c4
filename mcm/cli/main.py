"""Parse the command line, run a command, and report its outcome."""

from __future__ import annotations

import argparse
import json
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import __version__, catalogue
from .. import settings as declared
from ..messages import ExplainedError, InputError, Option
from ..options import Choice, Number, Setting, Switch
from ..packages import require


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

    def add(
        name: str, purpose: str, output: str, settings: Sequence[Setting]
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        command.add_argument("-o", "--output", type=Path, required=True, help=output)
        command.add_argument("--layer", help="The layer with the roads, if the file has several.")
        command.add_argument("--json", action="store_true", help="Print the results as JSON.")
        for setting in settings:
            unit = f" ({setting.unit})" if isinstance(setting, Number) and setting.unit else ""
            text = f"{setting.label}{unit}. {setting.help}".replace("%", "%%")
            if isinstance(setting, Switch):
                command.add_argument(flag(setting), action="store_true", help=text)
            else:
                words = "|".join(setting.choices) if isinstance(setting, Choice) else None
                needed = getattr(setting, "required", False)
                command.add_argument(flag(setting), metavar=words, required=needed, help=text)
        return command

    roads = "A file of road lines: GeoPackage, shapefile, GeoJSON, .osm.pbf and so on."
    main_job = catalogue.HOTSPOTS
    hotspots = add(
        "hotspots",
        "Find the hotspots of a road layer.",
        "A .gpkg, for the styled layers hotspots, junctions and links.",
        main_job.options,
    )
    network = add(
        "network",
        "Write the network of a road layer, and check it.",
        "A folder, for links.csv, junctions.csv and check.gpkg.",
        catalogue.CHECK.options,
    )
    for command in (hotspots, network):
        command.add_argument("roads", type=Path, help=roads)
    purpose = "Solve a network given as tables."
    on_tables = [add("solve", purpose, "A .csv, for the junctions.", main_job.options)]
    for job in filter(lambda job: job.study, catalogue.JOBS):
        tables = "A .gpkg for all the tables and layers, or a .csv for the first."
        flags = job.options[1:] if job is catalogue.FIT else job.options
        command = add(job.command, f"{job.title}.", tables, flags)
        command.set_defaults(job=job)
        for file in job.files:
            command.add_argument(flag(file), type=Path, help=file.help)
        if job is catalogue.FIT:
            command.add_argument("roads", type=Path, help=roads)
            command.add_argument("counts", help=job.own[0].help)
        else:
            on_tables.append(command)
    cities = add(
        "cities", "Compare cities.", "A folder, for cities.csv and the maps.", declared.OPTIONS
    )
    cities.add_argument("roads", nargs="+", metavar="FILE[=LEVEL]", help=roads)
    levels = [flag(level)[2:] for level in declared.LEVELS]
    cities.add_argument("--level", choices=levels, default="stuck", help="What each LEVEL means.")
    for command in on_tables:
        command.add_argument(
            "roads",
            metavar="links",
            type=Path,
            help="A table of from, to, seconds; or a road file.",
        )
        command.add_argument(
            "junctions",
            type=Path,
            nargs="?",
            help="A table of id and any of generation, attraction and capacity.",
        )
    for command in (hotspots, *on_tables):
        where = command.add_mutually_exclusive_group()
        where.add_argument("--workers", type=int, metavar="N", help="Find routes in N processes.")
        where.add_argument("--scheduler", metavar="ADDRESS", help="Find routes on a Dask cluster.")
    return parser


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
    arguments = make_parser().parse_args(
        _with_values_attached(sys.argv[1:] if argv is None else argv)
    )
    try:
        for package in ("numpy", "scipy", "tqdm"):
            require(package)
        from . import commands  # Only now, so that --help is quick and needs no package.

        with commands.progress_bar() as progress:
            name = "study" if hasattr(arguments, "job") else arguments.command
            outcome = getattr(commands, name)(arguments, progress)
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
