"""Each stretch's road class, and whether cars may drive through it."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, BoolArray, IntArray
from ..base.messages import Note, note, tally, warning
from ..declarations import road_classes
from ..declarations.settings import CLASS_FIELD, CLASS_VALUES, LOWEST_CLASS, TIME_FIELD
from .access import Access
from .keys import with_headings
from .tags import Tags
from .values import split_list

_NOT_FOR_CARS = -1  # These two stand among the numbers of the classes.
_UNRECOGNISED = -2
_MANY_UNRECOGNISED = 0.02  # Of the lines.

_NO_THROUGH_SERVICE = frozenset(
    "parking_aisle parking driveway drive-through emergency_access private".split()
)


def read_classes(tags: Tags, notes: list[Note]) -> IntArray:
    """Give the number of each stretch's class, or -1 if it is no road for cars."""
    if "highway" not in tags.columns:
        template = "The layer has no road classes, so every line is a minor road. See {setting}."
        notes.append(warning(template, setting=CLASS_FIELD))
        return np.full(len(tags.feature), road_classes.UNKNOWN)
    highway = tags["highway"]
    road_class = highway.parse(_class_number, np.intp)

    not_for_cars = road_class == _NOT_FOR_CARS
    if not_for_cars.any():
        names = [text or "no class" for text in highway.texts[not_for_cars]]
        template = "Left out {count:# line|# lines} not meant for cars: {tally}."
        notes.append(note(template, count=len(names), tally=tally(names)))

    unrecognised = road_class == _UNRECOGNISED
    if unrecognised.any():
        make_note = warning if unrecognised.mean() > _MANY_UNRECOGNISED else note
        template = "Lines of an unknown class, kept as minor roads: {tally}. See {setting}."
        counts = tally(highway.texts[unrecognised])
        notes.append(make_note(template, tally=counts, setting=CLASS_VALUES))
    road_class = np.where(unrecognised, road_classes.UNKNOWN, road_class)
    has_slip_roads = np.isin(road_class, road_classes.WITH_SLIP_ROADS)
    is_slip_road = has_slip_roads & tags["slip_road"].given
    return np.where(is_slip_road, road_class + 1, road_class)


def _class_number(text: str) -> int:
    """Read `highway`. A list means its largest road, which has the lowest number."""
    names = [item.replace(" ", "_") for item in split_list(text)]
    known_names = [name for name in names if name in road_classes.CLASS_NUMBER]
    if known_names:
        return min(road_classes.CLASS_NUMBER[name] for name in known_names)
    if road_classes.NOT_FOR_CARS.issuperset(names):  # True too of a line with no class at all.
        return _NOT_FOR_CARS
    return _UNRECOGNISED


def mark_drivable(
    tags: Tags, road_class: IntArray, access: Access, lowest_class: str, notes: list[Note]
) -> tuple[BoolArray, AnyArray]:
    """Mark the roads that are large enough and open to cars, and note those left out.

    With that comes the tag that closes each of those that are large enough, or the empty text.
    """
    too_small = road_class > road_classes.last_kept(lowest_class)
    if too_small.any():
        names = [road_classes.CLASSES[number].name for number in road_class[too_small].tolist()]
        template = "Left out {count:# road|# roads} below {setting}: {tally}."
        notes.append(note(template, count=len(names), setting=LOWEST_CLASS, tally=tally(names)))
    large_enough: BoolArray = (road_class != _NOT_FOR_CARS) & ~too_small

    closing_tag = _closing_tags(tags, access)
    closed: BoolArray = large_enough & (closing_tag != "")
    if closed.any():
        template = "Left out {count:# road|# roads} closed to through traffic: {tally}."
        notes.append(note(template, count=int(closed.sum()), tally=tally(closing_tag[closed])))
    is_open = large_enough & ~closed
    is_ferry = _untimed_ferries(tags, is_open, notes)
    closing_tag[~large_enough] = ""
    closing_tag[is_ferry] = "ferry with no travel time"
    return is_open & ~is_ferry, closing_tag


def _untimed_ferries(tags: Tags, is_open: BoolArray, notes: list[Note]) -> BoolArray:
    """Mark the ferries that would be driven like roads, for want of a travel time."""
    is_ferry = tags["route"].where(_is_ferry) | tags["highway"].where(_is_ferry)
    has_time = np.any([tags[key].given for key in with_headings("time")], axis=0)
    untimed: BoolArray = is_open & is_ferry & ~has_time
    if untimed.any():
        template = (
            "Left out {count:# ferry|# ferries}, which cars cannot drive like a road. To keep one, "
            "give its time with the wait in {setting}."
        )
        notes.append(warning(template, count=int(untimed.sum()), setting=TIME_FIELD))
    return untimed


def _is_ferry(text: str) -> bool:
    return text in ("ferry", "shuttle_train")


def _closing_tags(tags: Tags, access: Access) -> AnyArray:
    """Give the tag that closes each stretch, such as access=private, or the empty text."""
    closing_tag = np.where(access.closed.all(axis=1), access.reason[:, 0], "")
    closing_tag[tags["oneway"].where(lambda text: text == "closed")] = "no direction of travel"

    service = tags["service"]
    no_through_road = service.where(lambda text: text in _NO_THROUGH_SERVICE)
    closing_tag[no_through_road] = "service=" + service.texts[no_through_road]

    is_area = tags["area"].where(lambda text: text in ("yes", "true", "1"))
    closing_tag[is_area] = "area=yes"
    return closing_tag
