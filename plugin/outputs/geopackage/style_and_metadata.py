"""A drafted GeoPackage's style and metadata, in the tables where QGIS looks for them.

QGIS's own functions for this open the file several times over, which outlasts a small run.
"""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from ...sqlite import Database, connect, insert, kind_of, rows_of, update
from .tables import METADATA, REFERENCES, STYLE_NAME, STYLES

_NOW = "(strftime('%Y-%m-%dT%H:%M:%fZ','now'))"
_COLUMNS = {
    STYLES: f"""id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
        f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
        styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
        owner TEXT(30), ui TEXT(30), update_time DATETIME DEFAULT {_NOW}""",
    METADATA: """id INTEGER CONSTRAINT m_pk PRIMARY KEY ASC NOT NULL,
        md_scope TEXT NOT NULL DEFAULT 'dataset', md_standard_uri TEXT NOT NULL,
        mime_type TEXT NOT NULL DEFAULT 'text/xml', metadata TEXT NOT NULL DEFAULT ''""",
    REFERENCES: f"""reference_scope TEXT NOT NULL, table_name TEXT, column_name TEXT,
        row_id_value INTEGER, timestamp DATETIME NOT NULL DEFAULT {_NOW},
        md_file_id INTEGER NOT NULL, md_parent_id INTEGER,
        CONSTRAINT crmr_mfi_fk FOREIGN KEY (md_file_id) REFERENCES gpkg_metadata(id),
        CONSTRAINT crmr_mpi_fk FOREIGN KEY (md_parent_id) REFERENCES gpkg_metadata(id)""",
    "gpkg_extensions": """table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL,
        definition TEXT NOT NULL, scope TEXT NOT NULL,
        CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name)""",
}
#: The names that the standard gives to its metadata extension, and QGIS to its own metadata.
_EXTENSION = "http://www.geopackage.org/spec120/#extension_metadata"
_QGIS_METADATA = "http://mrcc.com/qgis.dtd"


def save_inside(path: Path, table: str, style: str | None, metadata: str, abstract: str) -> None:
    """The style and the metadata are QGIS's XML. Other programs show the abstract."""
    with closing(connect(path)) as database:
        # Not a write-ahead log, which QGIS may have switched on: network drives cannot bear one.
        database.executescript("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; BEGIN")
        if style:
            _save_style(database, table, style)
        _make(database, "gpkg_extensions")
        for register in (METADATA, REFERENCES):
            if _make(database, register):
                about = {"extension_name": METADATA, "definition": _EXTENSION}
                _add(database, "gpkg_extensions", table_name=register, scope="read-write", **about)
        record = _add(database, METADATA, md_standard_uri=_QGIS_METADATA, metadata=metadata)
        _add(database, REFERENCES, reference_scope="table", table_name=table, md_file_id=record)
        update(database, "gpkg_contents", table, description=abstract)
        database.execute("COMMIT")


def _save_style(database: Database, table: str, style: str) -> None:
    (geometry,) = rows_of(database, "gpkg_geometry_columns", table)
    _make(database, STYLES)
    _add(database, "gpkg_contents", table_name=STYLES, data_type="attributes", identifier=STYLES)
    _add(
        database,
        STYLES,
        f_table_catalog="",
        f_table_schema="",
        f_table_name=table,
        f_geometry_column=geometry["column_name"],
        styleName=STYLE_NAME,
        styleQML=style,
        useAsDefault=True,
    )


def _make(database: Database, table: str) -> bool:
    """Gives whether it had to be made."""
    if absent := not kind_of(database, table):
        database.execute(f"CREATE TABLE {table} ({_COLUMNS[table]})")
    return absent


def _add(database: Database, table: str, **row: object) -> int:
    return insert(database, table, list(row), [list(row.values())])
