"""The nodes of a GMNS network: their places, their zones, and which are centroids."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import AnyArray, BoolArray, IntArray
from ..base.messages import Note, note
from ..base.tables import blanks
from ..files.ids import KnownIds, id_keys
from ..files.tables import read_table
from ..files.text_files import encoding_hint
from ..files.text_table import TextTable
from .gmns_files import GmnsFiles, cells_of
from .model_network import ModelNodes

_AXES = ("x_coord", "y_coord")
_HEADINGS = {
    **dict.fromkeys(("x", "lon", "longitude"), "x_coord"),
    **dict.fromkeys(("y", "lat", "latitude"), "y_coord"),
}
_GAP_IN_NUMBERING = 5  # The first node after the centroids has so many times the last one's id.
_FEW = 0.2  # Of the links that leave centroids, these may lead to another.


def read_nodes(
    files: GmnsFiles, links: TextTable, shapes: AnyArray, notes: list[Note]
) -> tuple[ModelNodes, IntArray, IntArray]:
    """Give the nodes, and each link's tail and head among them."""
    if files.nodes.is_file():
        optional = (*_AXES, "node_type", "zone_id")
        table = read_table(files.source_of(files.nodes), ["node_id"], optional, _HEADINGS)
        notes += table.notes
    else:
        ids = list(dict.fromkeys([*links.names("from_node_id"), *links.names("to_node_id")]))
        table = TextTable(links.file, {"node_id": ids}, range(len(ids)), ",", [])
    ids = table.names("node_id")
    keys = id_keys(ids)
    table.refuse_repeats("node_id", keys)
    tail = _nodes_in(links, "from_node_id", keys, table.file)
    head = _nodes_in(links, "to_node_id", keys, table.file)

    xy = np.full((len(ids), 2), np.nan)
    for link in np.flatnonzero([shape is not None for shape in shapes]):
        xy[[tail[link], head[link]]] = shapes[link][[0, -1]]
    if all(axis in table.columns for axis in _AXES):
        listed_xy = np.column_stack(table.numbers(*_AXES))
        xy = np.where(np.isnan(listed_xy), xy, listed_xy)
    nodes = ModelNodes(np.array(ids, dtype=object), xy, blanks(len(ids)), np.zeros(len(ids), bool))
    return _with_zones(nodes, table, tail, head, notes), tail, head


def _nodes_in(links: TextTable, column: str, keys: list[str], nodes_file: str) -> IntArray:
    node_of_key = {key: node for node, key in enumerate(keys)}
    names, name_of_row = links.distinct_names(column)
    node = np.array([node_of_key.get(key, -1) for key in KnownIds(keys).keys_of(names)])
    node_of_link: IntArray = node[name_of_row]
    if (node_of_link < 0).any():
        error = links.bad_cell(column, int((node_of_link < 0).argmax()), "")
        template = "That node is not in {file}. Add it, or remove the link.{encoding}"
        error.cure = note(template, file=nodes_file, encoding=encoding_hint(links.encoding))
        raise error
    return node_of_link


def _with_zones(
    nodes: ModelNodes, table: TextTable, tail: IntArray, head: IntArray, notes: list[Note]
) -> ModelNodes:
    """Give each zone its centroid. Where there are none, it has all the nodes with its id."""
    zone = cells_of(table, "zone_id")
    zone[zone == "-1"] = ""
    if (zone == "0").sum() > (zone == "").sum():  # Otherwise the zones count from 0.
        zone[zone == "0"] = ""
    is_marked = np.array(["centroid" in cell.lower() for cell in cells_of(table, "node_type")])
    if is_marked.any():
        own_zone = zone if (zone[is_marked] != "").any() else nodes.id
        return replace(nodes, zone=np.where(is_marked, own_zone, ""), is_centroid=is_marked)

    is_centroid = _numbered_as_zones(nodes.id, zone)
    if not is_centroid[tail].any() or is_centroid[head[is_centroid[tail]]].mean() > _FEW:
        return replace(nodes, zone=zone)  # They are junctions that are zones too.
    template = (
        "No node_type is “centroid”, so the {count:,} nodes that are numbered as zones were taken "
        "for centroids."
    )
    notes.append(note(template, count=int(is_centroid.sum())))
    return replace(nodes, zone=np.where(is_centroid, nodes.id, ""), is_centroid=is_centroid)


def _numbered_as_zones(ids: AnyArray, zone: AnyArray) -> BoolArray:
    """Mark the nodes with their zone's id, if most zones have one, and the rest of their block.

    Travel models number their centroids first, and leave a gap after them. External stations are
    in that block too, and lie in no zone.
    """
    is_namesake: BoolArray = ids == zone
    if 2 * is_namesake.sum() <= len(set(zone) - {""}):
        return np.zeros(len(ids), dtype=bool)
    if not all(node_id.isdecimal() for node_id in ids):
        return is_namesake
    number = np.array([float(node_id) for node_id in ids])
    later = np.sort(number[number >= number[is_namesake].max()])
    before_gaps = later[:-1][later[1:] >= _GAP_IN_NUMBERING * later[:-1]]
    if not len(before_gaps) or (number <= before_gaps[0]).sum() > 2 * is_namesake.sum():
        return is_namesake
    in_block: BoolArray = number <= before_gaps[0]
    return in_block
