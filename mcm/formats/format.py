"""What a file format offers. A module of this folder declares one as its `FORMAT`."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ..base.messages import Note
from ..files.ids import KnownIds
from .model_network import ModelNetwork
from .od_matrix import Demands, TripChoices

NetworkReader = Callable[[Path], ModelNetwork]
# It gets the zones on the map, what the user has said of the table, and a list for its notes.
DemandsReader = Callable[[Path, KnownIds, TripChoices, list[Note]], Demands]


@dataclass(frozen=True)
class Format:
    """A kind of file, and what can be read from it."""

    recognises: Callable[[Path], bool]  # By its name or its first bytes.
    read_network: NetworkReader | None = None
    read_demands: DemandsReader | None = None
    companions: Callable[[Path], list[Path]] = lambda _: []  # The other files that it may read.
