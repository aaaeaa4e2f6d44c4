"""All that is needed to make a result again, as versioned JSON."""

from __future__ import annotations

import html
import json
import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.messages import InputError
from ..declarations.options import ClassTable, DemandFile, LayerInput, RoadFilter, Setting
from ..declarations.settings import LEVELS
from ..files.result_files import SETTINGS_PROPERTY
from ..files.writing import read_bytes
from .settings import ALL_SETTINGS, Settings

FORMAT_NAME = "congestion hotspots settings"
VERSION = 1
_LARGEST_BYTES = 10_000_000
_MAY_NAME_FILES = [
    setting
    for setting in ALL_SETTINGS
    if isinstance(setting, (LayerInput, DemandFile, ClassTable))
    and not isinstance(setting, RoadFilter)
]


@dataclass(frozen=True)
class SavedSettings:
    """A job's settings, and the sources of its roads and of any table of junctions."""

    settings: Settings
    job: str = "hotspots"
    roads: str | None = None
    junctions: str | None = None

    def to_json(self, options: Iterable[Setting]) -> str:
        """Spell every option that has a value, so that a later default changes nothing."""
        saved = self._with_whole_paths(Path.cwd())
        content: dict[str, Any] = {
            "format": FORMAT_NAME,
            "version": VERSION,
            "job": saved.job,
            "roads": saved.roads,
        }
        if saved.junctions:
            content["junctions"] = saved.junctions
        values = {option.key: saved.settings[option] for option in options}
        content["settings"] = {key: value for key, value in values.items() if value is not None}
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes, name: str) -> SavedSettings:
        """Read a text. `name` says where it came from."""
        content = _checked_content(text, name)
        return cls(
            settings=Settings(**content["settings"]),
            job=str(content.get("job")),
            roads=_source_in(content, "roads"),
            junctions=_source_in(content, "junctions"),
        )

    @classmethod
    def read(cls, path: Path) -> SavedSettings:
        """Read a settings file, or the latest result in a GeoPackage."""
        data = read_bytes(path, _LARGEST_BYTES)
        text = _text_in_styles(path) if data.startswith(b"SQLite") else data
        return cls._with_whole_paths(cls.from_json(text, path.name), path.resolve().parent)

    def overridden(self, options: Iterable[Setting], values: Mapping[str, Any]) -> Settings:
        """Give the saved value of each option that has none here. A level replaces any saved."""
        given = {key: value for key, value in values.items() if value is not None}
        saved = {option.key: self.settings[option] for option in options}
        if any(level.key in given for level in LEVELS):
            saved.update(dict.fromkeys(level.key for level in LEVELS))
        return Settings(**{**saved, **given})

    def _with_whole_paths(self, folder: Path) -> SavedSettings:
        """Spell in full each file that is named from a folder."""
        sources: dict[Setting, str | None] = {
            setting: _whole_path(self.settings[setting], folder) for setting in _MAY_NAME_FILES
        }
        return SavedSettings(
            settings=self.settings.changed(sources),
            job=self.job,
            roads=_whole_path(self.roads, folder),
            junctions=_whole_path(self.junctions, folder),
        )


def _checked_content(text: str | bytes, name: str) -> dict[str, Any]:
    no_settings = InputError(
        "{name} holds no settings of Congestion Hotspots, or they are damaged.",
        cure="Give a saved settings file, or the GeoPackage of a result.",
        name=name,
    )
    try:
        content: dict[str, Any] = json.loads(text)
        format_name = content["format"]
        version = content["version"]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise no_settings from None
    if format_name != FORMAT_NAME:
        raise no_settings
    if version != VERSION:
        raise InputError(
            "{name} holds settings of version {version}, and this release reads version {known}.",
            cure="Upgrade Congestion Hotspots.",
            name=name,
            version=str(version)[:20],
            known=VERSION,
        )
    if not isinstance(content.get("settings"), dict):
        raise no_settings

    unknown = set(content["settings"]) - {setting.key for setting in ALL_SETTINGS}
    if unknown:
        raise InputError(
            "{name} has settings that this release does not know: {keys}.",
            cure="Correct their spelling, or upgrade Congestion Hotspots.",
            name=name,
            keys=sorted(unknown),
        )
    return content


def _source_in(content: dict[str, Any], key: str) -> str | None:
    return str(content[key]) if content.get(key) else None


def _whole_path(source: str | None, folder: Path) -> str | None:
    """Resolve the file of a source such as roads.gpkg|layername=streets, if it is there."""
    file, separator, options = (source or "").partition("|")
    try:
        is_there = bool(file) and (folder / file).exists()
    except (OSError, ValueError):  # Not a file's name at all.
        return source
    if not is_there:
        return source
    return f"{(folder / file).resolve()}{separator}{options}"


def _text_in_styles(path: Path) -> str:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            query = "SELECT styleQML FROM layer_styles ORDER BY id DESC"
            styles = database.execute(query).fetchall()
    except sqlite3.Error:
        return ""
    for (style,) in styles:
        for option in re.findall(r'<Option((?:\s+\w+="[^"]*")+)', style or ""):
            attributes = dict(re.findall(r'(\w+)="([^"]*)"', option))
            if attributes.get("name") == SETTINGS_PROPERTY:
                return html.unescape(attributes.get("value", ""))
    return ""
