"""What goes into a command, and what comes out."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..declarations.settings import Settings
from ..messages import InputError, Note
from ..recipe import Recipe


@dataclass(frozen=True)
class Outcome:
    """What to print. The last note sums up."""

    summary: dict[str, Any]
    notes: Sequence[Note]


def recipe_of(arguments: Namespace) -> Recipe:
    """Check the flags. What they leave open comes from any saved settings, or is the default."""
    job, saved = (
        arguments.job,
        Recipe.read(arguments.settings) if arguments.settings else Recipe(Settings()),
    )
    flags = {x.key: getattr(arguments, x.key, None) for x in job.options}
    settings = saved.overridden(job.options, flags)
    job.check_required(settings)
    own = getattr(arguments, "roads", None)
    roads = own or saved.roads
    junctions = getattr(arguments, "junctions", None) or (None if own else saved.junctions)
    if roads is None and arguments.command != "cities":
        raise InputError("No roads are given.", cure="Name their file after the command.")
    if roads and arguments.layer:
        roads = f"{roads.partition('|')[0]}|layername={arguments.layer}"
    return Recipe(settings, job.key, roads, junctions)
