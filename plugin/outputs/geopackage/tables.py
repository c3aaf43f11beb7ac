"""Moving a finished table into a GeoPackage that holds others, and that QGIS may have open.

The file is never replaced: programs that have it open would go on with the old one, and its
write-ahead log would no longer fit. The table goes in by SQL, within the caller's transaction.
Through GDAL it would be slower, and a full disk could pass unnoticed.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from ...about import tr
from ...sqlite import (
    Database,
    columns_of,
    connect,
    create_like,
    delete,
    drop,
    insert,
    is_database,
    kind_of,
    referring_to,
    rows_of,
    select,
)

STYLES = "layer_styles"
#: The name of the styles that we save. One of any other name is the user's.
STYLE_NAME = "Flat Norm"
#: Where a GeoPackage describes its tables, each by ``table_name``.
_REGISTERS = (
    "gpkg_contents",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_extensions",
    "gpkg_data_columns",
)
_RESERVED = (STYLES, "qgis_projects", "geometry_columns", "spatial_ref_sys")
_RESERVED_STARTS = ("gpkg_", "gpkgext_", "sqlite_", "rtree_")
_RELATIONS = "gpkgext_relations"
_SIDES = ("base_table_name", "related_table_name", "mapping_table_name")
_SYSTEMS, METADATA, REFERENCES = "gpkg_spatial_ref_sys", "gpkg_metadata", "gpkg_metadata_reference"


def other_tables(path: Path, table: str) -> list[str]:
    """The file's layers, of any kind, besides this one."""
    if not is_database(path):
        return []
    with closing(connect(path)) as database:
        names = [row["table_name"] for row in rows_of(database, "gpkg_contents")]
    return [name for name in names if name.lower() not in (table.lower(), STYLES)]


def why_not_replaced(path: Path, table: str) -> str | None:
    """Why a GeoPackage or another SQLite file must keep its table of this name."""
    if table.lower() in _RESERVED or table.lower().startswith(_RESERVED_STARTS):
        return tr("a GeoPackage keeps the name “{name}” for itself").format(name=table)
    if not is_database(path):
        return None
    with closing(connect(path)) as database:
        others = referring_to(database, table)
    return tr("other tables or views need it ({})").format(", ".join(others)) if others else None


def related_tables(path: Path, table: str) -> list[str]:
    """Those that the file relates to this table's rows. Replacing the table ends the relations."""
    if not is_database(path):
        return []
    with closing(connect(path)) as database:
        names = {row[side] for row in _relations(database, table) for side in _SIDES[:2]}
    return sorted(name for name in names if name.lower() != table.lower())


def _relations(database: Database, table: str) -> list[dict[str, Any]]:
    rows = rows_of(database, _RELATIONS)
    return [row for row in rows if table.lower() in (row[side].lower() for side in _SIDES)]


def _end_relations(target: Database, table: str) -> None:
    """They go by row ids, which other features will have. Their tables of links stay."""
    ended = _relations(target, table)
    tables = {row[_SIDES[2]] for row in ended}
    for row in ended:
        delete(target, _RELATIONS, row["rowid"])
    if ended and not rows_of(target, _RELATIONS):
        drop(target, _RELATIONS)
        tables.add(_RELATIONS)
    for row in rows_of(target, "gpkg_extensions"):
        if row["table_name"] in tables and row["extension_name"].endswith("related_tables"):
            delete(target, "gpkg_extensions", row["rowid"])


def why_not(path: Path, table: str, named: bool) -> str | None:
    """Why the table cannot go into the file. A bare path may replace what is no database."""
    if not is_database(path):
        unknown = named and os.path.exists(path) and os.path.getsize(path)
        return tr("it is not a GeoPackage") if unknown else None
    with closing(connect(path)) as database:
        if not kind_of(database, "gpkg_contents"):
            return tr("it is not a GeoPackage")
        kind, listed = kind_of(database, table), rows_of(database, "gpkg_contents", table)
        plain = kind == "table" and all(
            row["data_type"] in ("features", "attributes", "aspatial") for row in listed
        )
        if kind and not plain:
            return tr("“{name}” in it is not a vector table").format(name=table)
    return None


def transplant(source: Path, table: str, target: Database) -> None:
    """Copy the table with its index, metadata and style, in place of any of that name."""
    with closing(connect(source)) as origin:
        places = _remove(target, table)
        _copy_table(origin, table, target, places)
        _copy_metadata(origin, table, target)
        _copy_style(origin, table, target)


def _remove(target: Database, table: str) -> dict[str, int]:
    """Drop the table. Gives its row in each register, which sets the order of the layers."""
    for row in rows_of(target, "gpkg_geometry_columns", table):
        index = f"rtree_{row['table_name']}_{row['column_name']}"
        drop(target, index)
    drop(target, table)
    _end_relations(target, table)
    described = {row["md_file_id"] for row in rows_of(target, REFERENCES, table)}
    places = {}
    for register in (*_REGISTERS, REFERENCES):
        for row in rows_of(target, register, table):
            places[register] = row["rowid"]
            delete(target, register, row["rowid"])
    for orphan in described - {row["md_file_id"] for row in rows_of(target, REFERENCES)}:
        delete(target, METADATA, orphan)
    return places


def _copy_table(origin: Database, table: str, target: Database, places: dict[str, int]) -> None:
    create_like(origin, table, target)
    columns = columns_of(origin, table)
    rows: Iterable[Any] = select(origin, table)
    system = None
    for geometry in rows_of(origin, "gpkg_geometry_columns", table):
        system = _adopt_system(origin, geometry["srs_id"], target)
        if system != geometry["srs_id"]:
            rows = _in_system(rows, columns.index(geometry["column_name"]), system)
        index = f"rtree_{table}_{geometry['column_name']}"
        if kind_of(origin, index):
            create_like(origin, index, target)
            # Node by node: to enter its boxes one at a time would take longer than all the rest.
            delete(target, f"{index}_node", 1)
            for part in (f"{index}_node", f"{index}_rowid", f"{index}_parent"):
                insert(target, part, columns_of(origin, part), select(origin, part))
    insert(target, table, columns, rows)
    for register in _REGISTERS:
        for number, row in enumerate(rows_of(origin, register, table)):
            if system is not None and "srs_id" in row:
                row["srs_id"] = system
            _register(origin, register, target, row, None if number else places.get(register))
    # Triggers come last: they call functions that only GDAL provides.
    query = "SELECT sql FROM sqlite_master WHERE tbl_name = ? AND type != 'table' AND sql NOT NULL"
    for (statement,) in origin.execute(query, (table,)).fetchall():
        target.execute(statement)


def _adopt_system(origin: Database, number: int, target: Database) -> int:
    """The target's number for the origin's CRS. Each file numbers its custom ones as it likes."""
    (own,) = (row for row in rows_of(origin, _SYSTEMS) if row["srs_id"] == number)
    known = rows_of(target, _SYSTEMS)
    for row in known:
        if _identity(row) == _identity(own):
            return int(row["srs_id"])
    numbers = [row["srs_id"] for row in known]
    if number in numbers:
        own["srs_id"] = max(numbers) + 1
    columns = columns_of(target, _SYSTEMS)
    if own["definition"] == "undefined" and "definition_12_063" in own.keys() - set(columns):
        own["definition"] = own["definition_12_063"]
    own.setdefault("definition_12_063", "undefined")
    insert(target, _SYSTEMS, columns, [[own.get(column) for column in columns]])
    return int(own["srs_id"])


def _identity(system: dict[str, Any]) -> tuple[Any, ...]:
    authority = system["organization"].upper()
    if authority != "NONE" or system["srs_id"] <= 0:
        return authority, system["organization_coordsys_id"], system.get("epoch")
    if system["definition"] == "undefined":
        return system["srs_name"], system.get("definition_12_063")
    return (system["definition"],)


def _in_system(rows: Iterable[Any], column: int, system: int) -> Iterator[list[Any]]:
    """Each geometry repeats its CRS's number in bytes 4 to 7, in the order that byte 3 gives."""
    for row in map(list, rows):
        if blob := row[column]:
            number = system.to_bytes(4, "little" if blob[3] & 1 else "big", signed=True)
            row[column] = blob[:4] + number + blob[8:]
        yield row


def _copy_metadata(origin: Database, table: str, target: Database) -> None:
    records = {row["id"]: row for row in rows_of(origin, METADATA)}
    for reference in rows_of(origin, REFERENCES, table):
        record = records[reference["md_file_id"]] | {"id": None}
        reference["md_file_id"] = _register(origin, METADATA, target, record)
        _register(origin, REFERENCES, target, reference)


def _copy_style(origin: Database, table: str, target: Database) -> None:
    """Ours replaces ours. A default style that the user saved stays the default."""
    chosen = False
    for row in rows_of(target, STYLES):
        if str(row["f_table_name"]).lower() == table.lower():
            if row.get("styleName") == STYLE_NAME:
                delete(target, STYLES, row["rowid"])
            else:
                chosen = chosen or bool(row.get("useAsDefault"))
    if not kind_of(origin, STYLES):
        return
    if not kind_of(target, STYLES):
        _copy_table(origin, STYLES, target, {})
        return
    for row in rows_of(origin, STYLES):
        _register(origin, STYLES, target, row | {"id": None, "useAsDefault": not chosen})


def _register(
    origin: Database, register: str, target: Database, row: dict[str, Any], at: int | None = None
) -> int:
    """Add a row to one of the GeoPackage's own tables, which is made if need be. Gives its id."""
    if not kind_of(target, register):
        create_like(origin, register, target)
        for extension in rows_of(origin, "gpkg_extensions", register):
            _register(origin, "gpkg_extensions", target, extension)
    columns = [column for column in columns_of(target, register) if column in row]
    values = [row[column] for column in columns]
    if at is not None:
        columns, values = ["rowid", *columns], [at, *values]
    return insert(target, register, columns, [values])
