"""Scenarios as versioned JSON, tied to places. docs/what-if.md describes the format."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

from ..base.messages import InputError, Note, note
from ..files.reading import read_bytes
from ..network.anchors import JunctionPlace, OneDirection, RoadLine, checked_line, checked_place
from .access import AccessOnly, ModalFilter
from .capacity_changes import ExtraCapacity, NewCapacity
from .change import Change
from .charge import Charge
from .controls import NewControl
from .development import Development
from .lanes import NewLanes
from .new_road import NewRoad
from .road_changes import Closure, NewDirection, NewSpeed
from .settings import SCENARIOS, TRAVEL
from .turns import AllowTurn, BanTurn

FORMAT_NAME = "congestion hotspots scenario"
VERSION = 1
_LARGEST_BYTES = 50_000_000
_CHANGES: tuple[Any, ...] = (
    *(Closure, NewSpeed, NewDirection, NewLanes, AccessOnly, ModalFilter, NewRoad, Charge),
    *(NewCapacity, ExtraCapacity, NewControl, BanTurn, AllowTurn, Development),
)
_CHANGE_OF_KIND = {change.kind: change for change in _CHANGES}


class SavedScenario(NamedTuple):
    """What a file holds."""

    name: str
    roads: str | None  # The file of an edited layer.
    changes: Sequence[Change]  # Each is anchored.


def scenario_json(scenario: SavedScenario, words: Sequence[Note]) -> str:
    """Spell a scenario with a line for each change. Its words are only for the reader."""
    head = {"format": FORMAT_NAME, "version": VERSION, "name": scenario.name}
    if scenario.roads:
        head["roads"] = scenario.roads
    lines = [f" {json.dumps(key)}: {_compact(value)}," for key, value in head.items()]
    changes = [
        "  " + _compact({"kind": change.kind, "words": str(text), **_data_of(change)})
        for change, text in zip(scenario.changes, words)
    ]
    return "\n".join(["{", *lines, ' "changes": [', ",\n".join(changes), " ]", "}", ""])


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def _data_of(change: Change) -> dict[str, Any]:
    optional = {field.name for field in fields(change) if field.default is None}  # type: ignore[arg-type]
    data = {
        key: value
        for key, value in vars(change).items()
        if value is not None or key not in optional
    }
    if isinstance(data.get("roads"), OneDirection):
        data["travel"] = data["roads"].travel
        data["roads"] = data["roads"].roads
    for key in ("roads", "junctions"):
        if key in data:
            data[key] = [_item_as_data(item) for item in data[key]]
    return data


def _item_as_data(item: Any) -> Any:
    if isinstance(item, (RoadLine, JunctionPlace)):
        return {key: value for key, value in vars(item).items() if value}
    return {"from": item[0], "to": item[1]} if isinstance(item, tuple) else item


def read_scenario(path: Path) -> SavedScenario:
    """Read a file. One with no name takes its file's."""
    name, roads, changes = parse_scenario(read_bytes(path, _LARGEST_BYTES), path.name)
    return SavedScenario(name or path.stem, str(path.parent / roads) if roads else None, changes)


def parse_scenario(text: str | bytes, source: str) -> SavedScenario:
    """Read a scenario's JSON. Errors call it `source`."""
    content = _checked_content(text, source)
    changes = []
    for number, data in enumerate(content["changes"], start=1):
        try:
            changes.append(_change_of(data))
        except InputError as error:
            raise _bad_change(source, number, error.cause, error.cure) from None
        except (TypeError, KeyError, AttributeError, ValueError, RecursionError):
            cause = note("It lacks a value, or has one of the wrong kind.")
            raise _bad_change(source, number, cause, note("Correct it, or take it out.")) from None
    roads = content.get("roads")
    return SavedScenario(str(content.get("name") or ""), str(roads) if roads else None, changes)


def files_read(scenarios: str | None, edited_scenario: str | None) -> list[str]:
    """Give what no output may replace. The scenario that is being edited may be saved in place."""
    compared = SCENARIOS.files_in(scenarios)
    paths = [Path(file) for file in (*compared, edited_scenario) if file]
    return [*compared, *filter(None, (read_scenario(path).roads for path in paths))]


def _checked_content(text: str | bytes, file: str) -> dict[str, Any]:
    try:
        content: dict[str, Any] = json.loads(text)
        is_ours = content["format"] == FORMAT_NAME
        version = content["version"]
    except (ValueError, TypeError, KeyError, RecursionError):
        is_ours = False
    if is_ours and version != VERSION:
        raise InputError(
            "{file} holds a scenario of version {version}, and this release reads version {known}.",
            cure="Upgrade Congestion Hotspots.",
            file=file,
            version=str(version)[:20],
            known=VERSION,
        )
    if not (is_ours and isinstance(content.get("changes"), list)):
        raise InputError(
            "{file} holds no scenario of Congestion Hotspots, or it is damaged.",
            cure="Give a file in which a scenario was saved.",
            file=file,
        )
    return content


def _change_of(data: dict[str, Any]) -> Change:
    values = {key: _as_tuples(value) for key, value in data.items() if key != "words"}
    kind = values.pop("kind")
    travel = TRAVEL.check(values.pop("travel", None))
    if kind not in _CHANGE_OF_KIND:
        raise InputError(
            "Its kind “{kind}” is not known.",
            cure="Use one of these, or upgrade Congestion Hotspots: {kinds}.",
            kind=str(kind)[:40],
            kinds=sorted(_CHANGE_OF_KIND),
        )
    known_keys = [field.name for field in fields(_CHANGE_OF_KIND[kind])]
    if unknown := sorted(set(values) - set(known_keys)):
        raise InputError(
            "It has {unknown}, which it does not take.",
            cure="It takes: {known}.",
            unknown=unknown[:5],
            known=known_keys,
        )
    for key, read_item in (("roads", _road_of), ("junctions", _junction_of)):
        if key in values:
            items = values[key] if isinstance(values[key], tuple) else [values[key]]
            values[key] = [item if isinstance(item, str) else read_item(item) for item in items]
    if travel != TRAVEL.default:
        values["roads"] = OneDirection(values["roads"], travel)
    change: Change = _CHANGE_OF_KIND[kind](**values)
    return change


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def _road_of(data: dict[str, Any]) -> RoadLine | tuple[str, str]:
    if "from" in data:
        return str(data["from"]), str(data["to"])
    line = checked_line(data["line"])
    return RoadLine(line, str(data.get("street", "")), bool(data.get("one_direction")))


def _junction_of(data: dict[str, Any]) -> JunctionPlace:
    return JunctionPlace(checked_place(data["place"]), str(data.get("name", "")))


def _bad_change(source: str, number: int, cause: Note, cure: Note) -> InputError:
    return InputError(
        "In change {number} of {file}: {problem}",
        cure="{steps}",
        number=number,
        file=source,
        problem=cause,
        steps=cure,
    )
