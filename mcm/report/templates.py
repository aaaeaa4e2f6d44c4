"""Fill in the HTML templates of this folder."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

from ..base.messages import Note, Option
from ..base.packages import require
from ..base.version import VERSION
from ..network.network import OSM_CREDIT


def render(template: str, *, credit: str, **values: Any) -> str:
    """Give a page, with the values escaped. `credit` is that of the road data."""
    jinja2 = require("jinja2")
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["spelt"] = spelt
    page: str = environment.get_template(template).render(
        date=date.today().isoformat(),
        version=VERSION,
        credit=credit,
        is_from_osm=OSM_CREDIT in credit,
        **values,
    )
    return page.encode(errors="replace").decode()  # A file's name need not be UTF-8.


def spelt(message: Note) -> str:
    """Spell a note, with each setting called by its label."""
    return message.text(_label)


def _label(option: Option) -> str:
    return f"“{option.label}”"
