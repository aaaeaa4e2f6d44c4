"""Read a network in the General Modeling Network Specification: link.csv and its companions."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.messages import InputError, Note, note, tally
from ..declarations import road_classes
from ..files.reading import first_text
from ..files.tables import read_table
from ..files.text_table import TextTable
from ..geometry.wkt import lines_of_wkt
from .format import Format
from .gmns_files import GmnsFiles, cells_of, read_config
from .gmns_nodes import read_nodes
from .model_network import ModelLinks, ModelNetwork

_ENDS = ("from_node_id", "to_node_id")
_LINK_COLUMNS = """link_id name directed geometry geometry_id length facility_type capacity
    free_speed lanes allowed_uses dir_flag vdf_fftt""".split()
_HEADINGS = {"link_type_name": "facility_type", "vdf_fftt1": "vdf_fftt"}
_USES_OF_CARS = frozenset("all auto car cars drive sov c".split())
# The first pattern that is found in a facility type counts. OpenStreetMap's classes stay.
_CLASS_OF_FACILITY = {
    "ramp": "motorway_link",
    "freeway|interstate|expressway": "motorway",
    "highway|principal|major.arterial": "primary",
    "arterial": "secondary",
    "collector": "tertiary",
    "local": "residential",
    "walk|bike|cycle|rail(way)?$": "path",
}


def is_gmns(path: Path) -> bool:
    """Tell whether this is a table of GMNS links, or their folder, or their nodes."""
    links = GmnsFiles.around(path).links
    header = first_text(links).lower().partition("\n")[0] if links.suffix.lower() == ".csv" else ""
    return all(end in header for end in _ENDS) and "seconds" not in re.split(r"\W", header)


def read_gmns(source: Path) -> ModelNetwork:
    """Read the links that cars may use, with their nodes, zones and units."""
    files = GmnsFiles.around(source)
    notes = [note("Read {file} as a GMNS network.", file=files.links.name)]
    config = read_config(files, notes)
    table = read_table(files.source_of(files.links), _ENDS, _LINK_COLUMNS, _HEADINGS)
    notes += table.notes
    shapes = _shapes(table, files)
    nodes, tail, head = read_nodes(files, table, shapes, notes)

    length, speed, lanes, lane_capacity, minutes = _amounts(table)
    links = ModelLinks.between(tail, head)
    links = replace(
        links,
        id=cells_of(table, "link_id") if "link_id" in table.columns else links.id,
        two_way=_two_way(table, tail, head, notes),
        name=cells_of(table, "name"),
        road_class=_road_classes(table),
        length=length,
        speed_kmh=speed * config.kmh_per_unit,
        seconds=np.where(np.isnan(speed), 60 * minutes, np.nan),
        lanes=lanes,
        capacity=lane_capacity * np.nan_to_num(lanes, nan=1.0),
        shape=shapes,
    )
    links = links.take(_for_cars(table, links.road_class, files, notes))
    if files.movements.is_file():
        notes.append(note("{file} is not read: all turns are open.", file=files.movements.name))
    model = ModelNetwork(files.links, nodes, links, config.crs, config.length_unit, tuple(notes))
    model = replace(model, names_speed_unit=config.names_speed_unit)
    return model.pointing_out(files.demand)


FORMAT = Format(is_gmns, read_gmns, companions=lambda path: GmnsFiles.around(path).all())


def _amounts(table: TextTable) -> list[FloatArray]:
    """Give length, speed, lanes, capacity and DTALite's minutes. Only a length can be 0."""
    wanted = ("length", "free_speed", "lanes", "capacity", "vdf_fftt")
    present = [column for column in wanted if column in table.columns]
    amounts = {column: np.full(len(table.rows), np.nan) for column in wanted}
    for column, numbers in zip(present, table.numbers(*present)):
        is_negative = (numbers < 0) & (column != "vdf_fftt")  # There, −1 stands for unknown.
        table.refuse(column, is_negative, "Enter 0 or more, or leave the cell empty.")
        amounts[column] = numbers if column == "length" else np.where(numbers > 0, numbers, np.nan)
    return list(amounts.values())


def _two_way(table: TextTable, tail: IntArray, head: IntArray, notes: list[Note]) -> BoolArray:
    directed = [cell.lower().removesuffix(".0") for cell in cells_of(table, "directed")]
    two_way: BoolArray = np.isin(directed, ["0", "false", "f", "no"])
    one_way = np.isin(directed, ["", "1", "true", "t", "yes"])
    table.refuse("directed", ~(one_way | two_way), "Enter true or false.")
    is_unsaid = np.array(directed) == ""
    # Before GMNS had “directed”, a dir_flag of 0 meant both ways. Now it means no shape.
    ends = set(zip(tail.tolist(), head.tolist()))
    has_rows_back = any((end, start) in ends for start, end in ends if start != end)
    is_flagged = is_unsaid & (cells_of(table, "dir_flag") == "0") & (not has_rows_back)
    if is_flagged.any():
        template = "{count:# link has|# links have} the dir_flag 0, and run both ways."
        notes.append(note(template, count=int(is_flagged.sum())))
    if (is_unsaid & ~is_flagged).any():
        template = "{count:# link has|# links have} no “directed”, and run only from their tail."
        notes.append(note(template, count=int((is_unsaid & ~is_flagged).sum())))
    two_way |= is_flagged
    return two_way


def _road_classes(table: TextTable) -> AnyArray:
    facilities = [cell.lower() for cell in cells_of(table, "facility_type")]
    class_of = {facility: _road_class(facility) for facility in set(facilities)}
    return np.array([class_of[facility] for facility in facilities], dtype=object)


def _road_class(facility: str) -> str:
    if facility in road_classes.CLASS_NUMBER or facility in road_classes.NOT_FOR_CARS:
        return facility
    fitting = (name for pattern, name in _CLASS_OF_FACILITY.items() if re.search(pattern, facility))
    return next(fitting, "road")


def _for_cars(
    table: TextTable, road_class: AnyArray, files: GmnsFiles, notes: list[Note]
) -> IntArray:
    """Give the links that cars may use: by their allowed uses, or else by their facility type."""
    uses_of_cars = _uses_of_cars(files)
    uses = cells_of(table, "allowed_uses")
    is_open = np.array([bool(_listed_uses(cell) & uses_of_cars) for cell in uses])
    is_path = np.isin(road_class, list(road_classes.NOT_FOR_CARS))
    for_cars = np.where(uses == "", ~is_path, is_open)
    reasons = np.where(uses == "", cells_of(table, "facility_type"), uses)[~for_cars]
    if not for_cars.any():
        raise InputError(
            "No link of {file} is open to cars: {reasons}.",
            cure="Add “auto” to the allowed_uses of the roads.",
            file=table.file,
            reasons=tally(reasons),
        )
    if len(reasons):
        template = "Left out {count:# link|# links} not open to cars: {reasons}."
        notes.append(note(template, count=len(reasons), reasons=tally(reasons)))
    return np.flatnonzero(for_cars)


def _listed_uses(cell: str) -> set[str]:
    return set(re.findall(r"[\w+]+", cell.lower()))


def _uses_of_cars(files: GmnsFiles) -> set[str]:
    """Give the words for cars, with the groups that hold one of them or such a group."""
    uses = set(_USES_OF_CARS)
    if not files.use_groups.is_file():
        return uses
    table = read_table(files.source_of(files.use_groups), ["use_group", "uses"])
    groups = dict(zip(map(str.lower, table.columns["use_group"]), table.columns["uses"]))
    for _ in groups:
        uses.update([group for group, members in groups.items() if _listed_uses(members) & uses])
    return uses


def _shapes(table: TextTable, files: GmnsFiles) -> AnyArray:
    """Give each link's vertices, from its own cell or from the table of shapes; or None."""
    shapes = _lines_in(table)
    shape_ids = cells_of(table, "geometry_id")
    if (shape_ids != "").any() and files.geometry.is_file():
        listed = read_table(files.source_of(files.geometry), ["geometry_id", "geometry"])
        shape_of = dict(zip(listed.names("geometry_id"), _lines_in(listed)))
        for link, shape_id in enumerate(shape_ids):
            if shapes[link] is None:
                shapes[link] = shape_of.get(shape_id)
    return shapes


def _lines_in(table: TextTable) -> AnyArray:
    cells = cells_of(table, "geometry")
    lines = lines_of_wkt(cells)
    unreadable = np.array([line is None for line in lines]) & (cells != "")
    table.refuse("geometry", unreadable, "Enter a line as WKT, such as LINESTRING (0 0, 1 1).")
    return lines
