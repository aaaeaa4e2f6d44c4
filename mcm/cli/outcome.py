"""What goes into a command, and what comes out."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from ..messages import Note
from ..settings import Settings


@dataclass(frozen=True)
class Outcome:
    """What to print. The last note sums up."""

    summary: dict[str, Any]
    notes: Sequence[Note]


def settings_of(arguments: Namespace) -> Settings:
    """Check the flags. One that the command does not have takes its default."""
    given: dict[str, Any] = {x.name: getattr(arguments, x.name, None) for x in fields(Settings)}
    return Settings(**given)
