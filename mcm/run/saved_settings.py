"""All that is needed to make a result again, as versioned JSON."""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from html import unescape
from pathlib import Path
from typing import Any

from ..base.messages import InputError
from ..declarations.options import ClassTable, DemandFile, LayerInput, RoadFilter, Setting
from ..declarations.settings import ALL_SETTINGS, LEVELS, Settings
from ..files.writing import read_bytes

FORMAT, VERSION = "congestion hotspots settings", 1
PROPERTY = "congestion_hotspots/settings"  # Of a result layer, and so of its style.
_LARGEST_BYTES = 10_000_000
_SOURCES = [
    x.key
    for x in ALL_SETTINGS
    if isinstance(x, (LayerInput, DemandFile, ClassTable)) and not isinstance(x, RoadFilter)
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
        whole = self._from_folder(Path.cwd())
        values = {x.key: getattr(whole.settings, x.key) for x in options}
        content = {"format": FORMAT, "version": VERSION, "job": self.job, "roads": whole.roads}
        content.update({"junctions": whole.junctions} if whole.junctions else {})
        content["settings"] = {key: value for key, value in values.items() if value is not None}
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes, name: str) -> SavedSettings:
        """Read a text. `name` says where it came from."""
        try:
            content = json.loads(text)
            known, version = content["format"] == FORMAT, content["version"]
        except (ValueError, TypeError, KeyError, RecursionError):
            known = False
        if known and version != VERSION:
            raise InputError(
                "{name} holds settings of version {version}, and this release reads version {own}.",
                cure="Upgrade Congestion Hotspots.",
                name=name,
                version=str(version)[:20],
                own=VERSION,
            )
        if not known or not isinstance(values := content.get("settings"), dict):
            raise InputError(
                "{name} holds no settings of Congestion Hotspots, or they are damaged.",
                cure="Give a saved settings file, or the GeoPackage of a result.",
                name=name,
            )
        if unknown := sorted(set(values) - {x.key for x in ALL_SETTINGS}):
            raise InputError(
                "{name} has settings that this release does not know: {keys}.",
                cure="Correct their spelling, or upgrade Congestion Hotspots.",
                name=name,
                keys=unknown,
            )
        roads, junctions = (str(content.get(key) or "") or None for key in ("roads", "junctions"))
        return cls(Settings(**values), str(content.get("job")), roads, junctions)

    @classmethod
    def read(cls, path: Path) -> SavedSettings:
        """Read a settings file, or the latest result in a GeoPackage."""
        data = read_bytes(path, _LARGEST_BYTES)
        text = _in_styles(path) if data.startswith(b"SQLite") else data
        return cls.from_json(text, path.name)._from_folder(path.resolve().parent)

    def overridden(self, options: Iterable[Setting], values: Mapping[str, Any]) -> Settings:
        """Give the saved value of each option that has none here. A level replaces any saved."""
        given = {key: value for key, value in values.items() if value is not None}
        saved = {x.key: getattr(self.settings, x.key) for x in options}
        if any(level.key in given for level in LEVELS):
            saved.update(dict.fromkeys(level.key for level in LEVELS))
        return Settings(**{**saved, **given})

    def _from_folder(self, folder: Path) -> SavedSettings:
        """Spell in full each file that is named from a folder."""

        def whole(source: str | None) -> Any:
            file, bar, rest = (source or "").partition("|")
            try:
                found = bool(file) and (folder / file).exists()
            except (OSError, ValueError):  # Not a file's name at all.
                found = False
            return f"{(folder / file).resolve()}{bar}{rest}" if found else source

        sources = {key: whole(getattr(self.settings, key)) for key in _SOURCES}
        settings = replace(self.settings, **sources)
        return SavedSettings(settings, self.job, whole(self.roads), whole(self.junctions))


def beside(result: Path) -> Path:
    """Give the settings file of a result that cannot hold its settings itself."""
    return result.with_name(f"{result.name}.settings.json")


def _in_styles(path: Path) -> str:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            styles = database.execute(
                "SELECT styleQML FROM layer_styles ORDER BY id DESC"
            ).fetchall()
    except sqlite3.Error:
        return ""
    for (style,) in styles:
        for attributes in re.findall(r'<Option((?:\s+\w+="[^"]*")+)', style or ""):
            own = dict(re.findall(r'(\w+)="([^"]*)"', attributes))
            if own.get("name") == PROPERTY:
                return unescape(own.get("value", ""))
    return ""
