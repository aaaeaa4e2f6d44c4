"""What a file format offers. A module of this folder declares one as its `FORMAT`."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from ..base.arrays import FloatArray, IntArray
from ..base.messages import Note
from ..network.network import Network


@dataclass(frozen=True)
class OdMatrix:
    """Trips an hour, between zones that are given by their places in `zones`."""

    zones: list[str]
    origin: IntArray
    destination: IntArray
    trips: FloatArray


NetworkReader = Callable[[Path], Network]
# It gets the keys of the zones on the map (see files/ids.py), and a list for its notes.
OdMatrixReader = Callable[[Path, Collection[str], list[Note]], OdMatrix]


@dataclass(frozen=True)
class Format:
    """A kind of file, and what can be read from it."""

    suffixes: tuple[str, ...]  # In lower case, with the dot.
    read_network: NetworkReader | None = None
    read_od_matrix: OdMatrixReader | None = None
