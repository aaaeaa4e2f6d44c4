"""Copy a layer's triggers. Version 1.4 of the standard changed some of those of its index."""

from __future__ import annotations

from .database import Database

_VERSION_1_4 = 10400

_RENUMBERED = """CREATE TRIGGER $trigger AFTER UPDATE ON $table
    WHEN OLD.$key != NEW.$key AND (NEW.$shape NOTNULL AND NOT ST_IsEmpty(NEW.$shape))
    BEGIN DELETE FROM $index WHERE id = OLD.$key; INSERT OR REPLACE INTO $index VALUES (NEW.$key,
    ST_MinX(NEW.$shape), ST_MaxX(NEW.$shape), ST_MinY(NEW.$shape), ST_MaxY(NEW.$shape)); END"""
_DRAWN = """CREATE TRIGGER $trigger AFTER UPDATE OF $shape ON $table
    WHEN OLD.$key = NEW.$key AND (NEW.$shape NOTNULL AND NOT ST_IsEmpty(NEW.$shape))
    BEGIN INSERT OR REPLACE INTO $index VALUES (NEW.$key,
    ST_MinX(NEW.$shape), ST_MaxX(NEW.$shape), ST_MinY(NEW.$shape), ST_MaxY(NEW.$shape)); END"""
_DRAWN_AGAIN = """CREATE TRIGGER $trigger AFTER UPDATE OF $shape ON $table
    WHEN OLD.$key = NEW.$key AND (NEW.$shape NOTNULL AND NOT ST_IsEmpty(NEW.$shape))
    AND (OLD.$shape NOTNULL AND NOT ST_IsEmpty(OLD.$shape))
    BEGIN UPDATE $index SET minx = ST_MinX(NEW.$shape), maxx = ST_MaxX(NEW.$shape),
    miny = ST_MinY(NEW.$shape), maxy = ST_MaxY(NEW.$shape) WHERE id = NEW.$key; END"""
_FIRST_DRAWN = """CREATE TRIGGER $trigger AFTER UPDATE OF $shape ON $table
    WHEN OLD.$key = NEW.$key AND (NEW.$shape NOTNULL AND NOT ST_IsEmpty(NEW.$shape))
    AND (OLD.$shape ISNULL OR ST_IsEmpty(OLD.$shape))
    BEGIN INSERT INTO $index VALUES (NEW.$key,
    ST_MinX(NEW.$shape), ST_MaxX(NEW.$shape), ST_MinY(NEW.$shape), ST_MaxY(NEW.$shape)); END"""

_BEFORE_1_4 = {"update1": _DRAWN, "update3": _RENUMBERED}
_SINCE_1_4 = {"update5": _RENUMBERED, "update6": _DRAWN_AGAIN, "update7": _FIRST_DRAWN}


def copy_triggers(source: Database, target: Database, table: str) -> None:
    """Give a copied layer the triggers that the version of its new file asks for."""
    query = "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    for trigger in source.values(query, table):
        target.connection.execute(trigger)

    index = source.spatial_index(table)
    copied = _triggers_of_version(source)
    wanted = _triggers_of_version(target)
    if copied == wanted or not source.has(index):
        return
    for ending in copied:
        target.run("DROP TRIGGER IF EXISTS $trigger", trigger=f"{index}_{ending}")
    (key,) = source.keys(table)
    names = {"table": table, "index": index, "key": key, "shape": source.geometry_column(table)}
    for ending, definition in wanted.items():
        target.run(definition, trigger=f"{index}_{ending}", **names)


def _triggers_of_version(database: Database) -> dict[str, str]:
    (version,) = database.values("PRAGMA user_version")
    return _SINCE_1_4 if version >= _VERSION_1_4 else _BEFORE_1_4
