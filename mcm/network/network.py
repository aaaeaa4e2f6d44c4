"""The directed graph of junctions, as arrays."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note
from ..base.packages import require
from ..declarations.settings import Settings


@dataclass(frozen=True)
class Gates:
    """Main roads that the edge of the data cuts, with a row for each direction."""

    junction: IntArray  # Where the road's traffic joins or leaves the network.
    inbound: BoolArray
    xy: FloatArray  # Where the road is cut.
    capacity: FloatArray


@dataclass(frozen=True)
class Shapes:
    """Where a network lies, and what the road layer says about it."""

    crs: str  # Of `xy` and `vertices`: the road layer's own.
    layer: str  # The road layer's name.
    settings: Settings  # With which it was read.
    xy: FloatArray
    degrees: FloatArray
    junction_name: AnyArray
    capacity: FloatArray
    capacity_rule: AnyArray
    site: IntArray  # The first junction of each junction's site.
    reported: BoolArray  # Whether it is inside the study area.
    centroid: BoolArray  # A zone's own point, which is no real junction.
    at_edge: BoolArray
    gates: Gates
    link_name: AnyArray
    length_m: FloatArray
    vertices: FloatArray  # Link i is drawn through vertices[vertex_start[i] : vertex_start[i + 1]].
    vertex_degrees: FloatArray
    vertex_start: IntArray
    # For each vertex, the piece of road that leads to it (for a link's first, away from it).
    feature: IntArray
    street: AnyArray
    road_class: IntArray
    lanes: FloatArray
    two_way: BoolArray
    as_drawn: BoolArray
    piece_m: FloatArray  # 0 at a link's first vertex,
    piece_seconds: FloatArray  # and so is this.


class Network:
    """Junctions and the directed links between them, with free-flow travel times.

    Make one with `read_roads`, `from_links` or `from_networkx`.

    Attributes
    ----------
    ids
        Each junction's id, as text. Arrays with a value for each junction follow this order.
    tails, heads
        The positions in `ids` of each link's start and end.
    seconds
        Each link's travel time.
    notes
        What was assumed and dropped on the way from the data.
    """

    def __init__(
        self,
        ids: Sequence[str],
        tails: IntArray,
        heads: IntArray,
        seconds: FloatArray,
        *,
        notes: Iterable[Note] = (),
        _map: Shapes | None = None,
    ) -> None:
        self.ids = np.array(ids, dtype=object)
        self.tails = np.array(tails, dtype=np.intp)
        self.heads = np.array(heads, dtype=np.intp)
        self.seconds = np.array(seconds, dtype=float)
        self.notes = tuple(notes)
        self._map = _map
        for array in (self.ids, self.tails, self.heads, self.seconds):
            array.flags.writeable = False

    def __repr__(self) -> str:
        return f"<Network of {len(self.ids):,} junctions and {len(self.tails):,} links>"

    @classmethod
    def from_links(
        cls,
        tails: Iterable[Any],
        heads: Iterable[Any],
        times: Iterable[float],
        *,
        ids: Iterable[Any] | None = None,
    ) -> Network:
        """Make a network from directed links. Parallel links are separate routes.

        Parameters
        ----------
        tails, heads
            The ids of the junctions at which each link starts and ends.
        times
            Each link's travel time in seconds, 0 or more.
        ids
            All the junctions, in the order wanted. By default, the links' ends, sorted.

        Examples
        --------
        >>> Network.from_links(["A", "B"], ["B", "C"], [30, 45])
        <Network of 3 junctions and 2 links>
        """
        tails, heads, times = list(tails), list(heads), list(times)
        if not len(tails) == len(heads) == len(times) > 0:
            raise InputError(
                "There are {tails} link starts, {heads} link ends and {times} travel times.",
                cure="Give one of each for every link, and at least one link.",
                tails=len(tails),
                heads=len(heads),
                times=len(times),
            )
        if ids is None:
            ends = {*tails, *heads}
            numeric = all(isinstance(end, numbers.Real) for end in ends)
            ids = dict.fromkeys(map(id_text, sorted(ends, key=float if numeric else str)))
        names = [id_text(name) for name in ids]
        if len(set(names)) < len(names):
            raise InputError(
                "The junction id {junction} is used more than once.",
                cure="Give each junction its own id.",
                junction=Counter(names).most_common(1)[0][0],
            )
        if len(names) < 2:
            raise InputError(
                "The network has only one junction.", cure="Add links between different junctions."
            )
        seconds = checked_numbers(times, "travel time", "Link {}".format)
        return cls(
            names, junction_positions(names, tails), junction_positions(names, heads), seconds
        )

    @classmethod
    def from_networkx(cls, graph: Any, *, weight: str | None = "seconds") -> Network:
        """Make a network from a networkx graph. An undirected edge is two links.

        Parameters
        ----------
        graph
            Any kind of graph. Junctions keep the order of its nodes.
        weight
            The edge attribute with the travel time in seconds, or None for 1 on every edge.

        Examples
        --------
        >>> import networkx
        >>> Network.from_networkx(networkx.path_graph(3), weight=None)
        <Network of 3 junctions and 4 links>
        """
        links = []
        for tail, head, data in graph.edges(data=True):
            if weight is not None and weight not in data:
                raise InputError(
                    "The edge from {tail} to {head} has no attribute “{weight}”.",
                    cure="Name the attribute with the travel time, or pass weight=None.",
                    tail=str(tail),
                    head=str(head),
                    weight=weight,
                )
            time = 1.0 if weight is None else data[weight]
            links.append((tail, head, time))
            if not graph.is_directed() and tail != head:
                links.append((head, tail, time))
        tails, heads, times = zip(*links) if links else ((), (), ())
        return cls.from_links(tails, heads, times, ids=graph.nodes)

    def to_networkx(self) -> Any:
        """Give a networkx MultiDiGraph with `seconds` on its edges.

        A network from roads also has `x`, `y`, `name`, `capacity` and `length_m`.
        """
        graph = require("networkx").MultiDiGraph()
        nodes: dict[str, AnyArray] = {}
        edges: dict[str, AnyArray] = {"seconds": self.seconds}
        if self._map is not None:
            graph.graph["crs"] = self._map.crs
            nodes.update(x=self._map.xy[:, 0], y=self._map.xy[:, 1])
            nodes.update(name=self._map.junction_name, capacity=self._map.capacity)
            edges.update(name=self._map.link_name, length_m=self._map.length_m)
        graph.add_nodes_from(zip(self.ids, _rows(nodes)) if nodes else self.ids)
        graph.add_edges_from(zip(self.ids[self.tails], self.ids[self.heads], _rows(edges)))
        return graph


def _rows(columns: Mapping[str, AnyArray]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row)) for row in zip(*(c.tolist() for c in columns.values()))]


def id_text(name: Any) -> str:
    """Spell a junction's id, so that 7, 7.0 and "7" are the same junction."""
    if isinstance(name, (float, np.floating)) and float(name).is_integer():
        return str(int(name))
    return str(name)


def junction_positions(ids: Iterable[str], wanted: Iterable[Any]) -> IntArray:
    """Give the position among `ids` of each wanted id."""
    position = {name: index for index, name in enumerate(ids)}
    try:
        return np.array([position[id_text(name)] for name in wanted], dtype=np.intp)
    except KeyError as error:
        raise InputError(
            "The junction {junction} is not in the network.",
            cure="Check its id against the network's, or add it to the junctions.",
            junction=error.args[0],
        ) from None


def checked_numbers(values: Any, what: str, owner: Any, *, positive: bool = False) -> FloatArray:
    """Give finite numbers of 0 or more. `owner(i)` names the place of a bad one."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            "A {what} is not a number ({reason}).",
            cure="Give only numbers.",
            what=what,
            reason=str(error),
        ) from None
    bad = np.flatnonzero(~(np.isfinite(array) & (array > 0 if positive else array >= 0)))
    if len(bad):
        raise InputError(
            "{owner} has a {what} of {value:g}.",
            cure="Give a number above 0." if positive else "Give a number of 0 or more.",
            owner=owner(int(bad[0])),
            what=what,
            value=array.flat[bad[0]],
        )
    return array


def per_junction(
    network: Network, values: Any, what: str, *, missing: Any, positive: bool = False
) -> FloatArray:
    """Give a value for each junction, from one number, an array, or a mapping by id."""
    size = len(network.ids)
    if hasattr(values, "keys"):
        given = dict(values)
        values = np.array(np.broadcast_to(missing, size), dtype=object)
        values[junction_positions(network.ids, given)] = list(given.values())
    elif np.ndim(values) == 0:
        values = [values] * size
    elif np.shape(values) != (size,):
        raise InputError(
            "There are {count} values of {what} for {size} junctions.",
            cure="Give one for each of the network's ids, in their order, or a mapping by id.",
            count=np.size(values),
            what=what,
            size=size,
        )
    return checked_numbers(values, what, lambda i: f"Junction {network.ids[i]}", positive=positive)
