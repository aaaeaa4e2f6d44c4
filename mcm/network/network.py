"""The directed graph of junctions, as arrays."""

from __future__ import annotations

import math
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arguments import as_list, check_kind, wrong_kind
from ..base.arrays import AnyArray, FloatArray, IntArray
from ..base.messages import InputError, Note
from ..base.packages import require
from ..base.tables import table_rows
from .shapes import Shapes
from .tables import Gates, Junctions, Links
from .values import checked_numbers, id_text, junction_positions

OSM_CREDIT = "Road data © OpenStreetMap contributors"


@dataclass(frozen=True, init=False, repr=False, eq=False)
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

    ids: AnyArray
    tails: IntArray
    heads: IntArray
    seconds: FloatArray
    notes: tuple[Note, ...]
    junctions: Junctions
    links: Links
    gates: Gates
    shapes: Shapes | None
    credit: str  # To the owner of the data, or empty if that is not known.

    def __init__(
        self,
        ids: Iterable[str],
        tails: IntArray,
        heads: IntArray,
        seconds: FloatArray,
        *,
        notes: Iterable[Note] = (),
        junctions: Junctions | None = None,
        links: Links | None = None,
        gates: Gates | None = None,
        shapes: Shapes | None = None,
        credit: str = "",
    ) -> None:
        ids = _read_only(list(ids), object)
        vars(self).update(
            ids=ids,
            tails=_read_only(tails, np.intp),
            heads=_read_only(heads, np.intp),
            seconds=_read_only(seconds, float),
            notes=tuple(notes),
            junctions=junctions or Junctions.plain(len(ids)),
            links=links or Links.plain(len(tails)),
            gates=gates or Gates.none(),
            shapes=shapes,
            credit=credit,
        )

    @property
    def junction_count(self) -> int:
        """The number of junctions, without any lane drops."""
        return int((~self.junctions.lane_drop).sum())

    @property
    def reported_junctions(self) -> IntArray:
        """The junctions inside the study area, without any lane drops."""
        return np.flatnonzero(self.junctions.reported & ~self.junctions.lane_drop)

    @property
    def reported_links(self) -> IntArray:
        """The links with an end inside the study area."""
        reported = self.junctions.reported
        return np.flatnonzero(reported[self.tails] | reported[self.heads])

    def place_name(self, junction: int) -> str:
        """Name a junction by its streets, or else by its id."""
        return str(self.junctions.name[junction] or self.ids[junction])

    def noting(self, *notes: Note) -> Network:
        """Give the network with further notes."""
        return replace(self, notes=(*self.notes, *notes))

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
        tails = as_list("tails", tails)
        heads = as_list("heads", heads)
        times = as_list("times", times)
        if not len(tails) == len(heads) == len(times) > 0:
            raise InputError(
                "There are {tails} link starts, {heads} link ends and {times} travel times.",
                cure="Give one of each for every link, and at least one link.",
                tails=len(tails),
                heads=len(heads),
                times=len(times),
            )
        ends = [*tails, *heads]
        if any(map(_is_missing, ends)):
            raise InputError("A link's start or end is None or NaN.", cure="Give each an id.")
        if ids is None:
            numeric = all(isinstance(end, numbers.Real) for end in ends)
            ids = dict.fromkeys(map(id_text, sorted(ends, key=None if numeric else str)))
        names = [id_text(name) for name in as_list("ids", ids)]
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
        check_graph(graph)
        check_kind("weight", weight, Hashable, "the name of an attribute, or None")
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
        network = cls.from_links(tails, heads, times, ids=graph.nodes)
        is_from_osmnx = any("osmid" in data for *_, data in graph.edges(data=True))
        return replace(network, credit=OSM_CREDIT) if is_from_osmnx else network

    def to_networkx(self) -> Any:
        """Give a networkx MultiDiGraph with `seconds` on its edges.

        A network from roads also has `x`, `y`, `name`, `capacity` and `length_m`.
        """
        graph = require("networkx").MultiDiGraph()
        nodes: dict[str, AnyArray] = {}
        edges: dict[str, AnyArray] = {"seconds": self.seconds}
        if self.shapes is not None:
            graph.graph["crs"] = self.shapes.crs
            nodes.update(x=self.shapes.xy[:, 0], y=self.shapes.xy[:, 1])
            nodes.update(name=self.junctions.name, capacity=self.junctions.capacity)
            edges.update(name=self.links.name, length_m=self.links.length_m)
        graph.add_nodes_from(zip(self.ids, table_rows(nodes)) if nodes else self.ids)
        graph.add_edges_from(zip(self.ids[self.tails], self.ids[self.heads], table_rows(edges)))
        return graph


def check_network(network: object) -> None:
    """Refuse an argument that is no network."""
    check_kind("network", network, Network, "a `Network`, such as `read_roads` returns")


def check_graph(graph: object) -> None:
    """Refuse an argument that is no networkx graph."""
    if not hasattr(graph, "is_directed"):
        raise wrong_kind("graph", graph, "a networkx graph")


def shapes_of(network: Network) -> Shapes:
    """Give where a network lies, or refuse one that has no geometry."""
    if network.shapes is None:
        raise no_geometry()
    return network.shapes


def no_geometry() -> InputError:
    """Make the error for what a table of links cannot give."""
    return InputError(
        "This network has no geometry, which this needs.",
        cure="Make the network from a road layer. A table of links can give only a .csv, with "
        "no option that needs places or lengths.",
    )


def _is_missing(end: Any) -> bool:
    return end is None or (isinstance(end, float) and math.isnan(end))


def _read_only(values: Any, dtype: Any) -> AnyArray:
    array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array
