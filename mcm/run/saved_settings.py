"""All that is needed to make a result again, as versioned JSON."""

from __future__ import annotations

import html
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..base.messages import InputError, Note, note
from ..declarations.job import Job
from ..declarations.options import (
    ClassTable,
    DemandFile,
    LayerInput,
    RoadFilter,
    ScenarioFiles,
    ScenarioText,
    Setting,
    Switch,
    Text,
)
from ..declarations.presets import GOVERNED, PRESET
from ..declarations.settings import JUNCTION_MODEL, LEVELS
from ..drawing.looks import STYLE_NAME
from ..files.read_only_database import SQLITE_START, query_rows
from ..files.reading import read_bytes
from ..files.result_files import SETTINGS_PROPERTY
from .settings import ALL_SETTINGS, Settings

FORMAT_NAME = "congestion hotspots settings"
VERSION = 1
_LARGEST_BYTES = 10_000_000
_ROADS = Text("roads", "Road layer")
_JUNCTIONS = Text("junctions", "Table of junctions")
_MAY_NAME_FILES = [
    setting
    for setting in ALL_SETTINGS
    if isinstance(setting, (LayerInput, DemandFile, ClassTable, ScenarioText))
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
        """Spell every option that has a value, so that no later default or preset changes it."""
        saved = self._with_whole_paths(Path.cwd())
        content: dict[str, Any] = {
            "format": FORMAT_NAME,
            "version": VERSION,
            "job": saved.job,
            "roads": saved.roads,
        }
        if saved.junctions:
            content["junctions"] = saved.junctions
        values = {option.key: saved.settings[option] for option in options if option is not PRESET}
        content["settings"] = {key: value for key, value in values.items() if value is not None}
        text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
        # A file's name need not be UTF-8. JSON reads these escapes back.
        return text.encode(errors="backslashreplace").decode()

    @classmethod
    def from_json(cls, text: str | bytes, name: str) -> SavedSettings:
        """Read a text. `name` says where it came from."""
        content = _checked_content(text, name)
        try:
            return cls(
                settings=Settings(**content["settings"]),
                job=str(content.get("job")),
                roads=_ROADS.check(content.get("roads")),
                junctions=_JUNCTIONS.check(content.get("junctions")),
            )
        except InputError as error:
            raise _bad_value(name, error.cause, error.cure) from None

    @classmethod
    def read(cls, path: Path) -> SavedSettings:
        """Read a settings file, or the latest result in a GeoPackage."""
        data = read_bytes(path, _LARGEST_BYTES)
        text = _text_in_styles(path) if data.startswith(SQLITE_START) else data
        return cls._with_whole_paths(cls.from_json(text, path.name), path.resolve().parent)

    def overridden(self, job: Job, values: Mapping[str, Any]) -> Settings:
        """Give the saved value of each option that has none here.

        A level replaces any saved one, and a preset all the saved values that presets set.
        """
        given = {key: value for key, value in values.items() if value is not None}
        saved = {one.key: self.settings[one] for one in job.options if self.settings.is_set(one)}
        saved.pop(PRESET.key, None)  # Its values are there.
        if PRESET.key in given:
            saved.update(dict.fromkeys(setting.key for setting in GOVERNED))
            if job.paper_only:
                given.setdefault(JUNCTION_MODEL.key, "paper")
        elif self.settings.is_set(JUNCTION_MODEL) and JUNCTION_MODEL not in job.options:
            raise InputError(
                "The saved settings have {model} “turns”, and this job knows no turns or controls.",
                cure="Use the settings of a run with the paper's model, or none.",
                model=JUNCTION_MODEL,
            )
        if any(level.key in given for level in LEVELS):
            saved.update(dict.fromkeys(level.key for level in LEVELS))
        return Settings(**{**saved, **given})

    def _with_whole_paths(self, folder: Path) -> SavedSettings:
        """Spell in full each file that is named from a folder."""
        sources: dict[Setting, str | None] = {
            setting: _whole_path(self.settings[setting], folder) for setting in _MAY_NAME_FILES
        }
        for setting in ALL_SETTINGS:
            if isinstance(setting, ScenarioFiles):
                files = setting.files_in(self.settings[setting])
                sources[setting] = ";".join(str(_whole_path(file, folder)) for file in files)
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
    for setting in ALL_SETTINGS:
        value = content["settings"].get(setting.key)
        if not _fits(setting, value):
            cause = note("{setting} is {value}.", setting=setting, value=json.dumps(value))
            raise _bad_value(name, cause, note("Correct it, or take it out."))
    return content


def _bad_value(name: str, cause: Note, cure: Note) -> InputError:
    return InputError(
        "In the settings of {name}: {problem}", cure="{steps}", name=name, problem=cause, steps=cure
    )


def _fits(setting: Setting, value: Any) -> bool:
    """Tell whether a value is of a JSON type that the setting's own check would not misread."""
    if isinstance(value, bool):
        return isinstance(setting, Switch)
    return not isinstance(value, dict)


def _whole_path(source: str | None, folder: Path) -> str | None:
    """Resolve the file of a source such as roads.gpkg|layername=streets, if it is there."""
    if not source:
        return source
    file, *_options = re.split(r"\|(?=\w+=)", source)
    if not (file and os.path.exists(folder / file)):
        return source
    return f"{(folder / file).resolve()}{source.removeprefix(file)}"


def _text_in_styles(path: Path) -> str:
    """Give the settings of the latest result. Those of an earlier one never stand in for them."""
    styles = query_rows(path, "SELECT styleName, styleQML FROM layer_styles ORDER BY id DESC")
    for style_name, style in styles:
        for option in re.findall(r'<Option((?:\s+\w+="[^"]*")+)', str(style)):
            attributes = dict(re.findall(r'(\w+)="([^"]*)"', option))
            if attributes.get("name") == SETTINGS_PROPERTY:
                return html.unescape(attributes.get("value", ""))
        if style_name == STYLE_NAME:
            raise InputError(
                "The latest result in {name} has no settings, as with one from the library.",
                cure="Give a saved settings file, or a result of QGIS or of the command.",
                name=path.name,
            )
    return ""
