"""What goes into a command, and what comes out."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..base.messages import InputError, Note
from ..declarations.settings import Settings
from ..run.saved_settings import SavedSettings


@dataclass(frozen=True)
class Outcome:
    """What to print. The last note sums up."""

    summary: dict[str, Any]
    notes: Sequence[Note]


def recipe_of(arguments: Namespace) -> SavedSettings:
    """Check the flags. What they leave open comes from any saved settings, or is the default."""
    job, saved = (
        arguments.job,
        SavedSettings.read(arguments.settings) if arguments.settings else SavedSettings(Settings()),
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
    return SavedSettings(settings, job.key, roads, junctions)
