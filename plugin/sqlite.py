"""The little SQL that GeoPackages need. Names are quoted and values are bound."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

Database = sqlite3.Connection
#: Seconds to wait for another program that is using the file.
_PATIENCE = 20
#: In one statement, before SQLite 3.32.
_MOST_VALUES = 999


def connect(path: Path, read_only: bool = False) -> Database:
    address = f"{path.absolute().as_uri()}?mode=ro" if read_only else path
    return sqlite3.connect(address, timeout=_PATIENCE, isolation_level=None, uri=read_only)


def is_database(path: Path) -> bool:
    # Asked of SQLite: to open and close the file otherwise would drop this process's locks on it.
    if not os.path.isfile(path):
        return False
    with closing(connect(path)) as database:
        try:
            return bool(database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0])
        except sqlite3.DatabaseError as error:
            if "not a database" in str(error):
                return False
            raise


def kind_of(database: Database, name: str) -> str | None:
    """Whether the name is a "table", a "view" or something else; None if it is free."""
    query = "SELECT type FROM sqlite_master WHERE name = ? COLLATE NOCASE"
    return next((kind for (kind,) in database.execute(query, (name,)).fetchall()), None)


def select(database: Database, table: str) -> sqlite3.Cursor:
    return database.execute(f"SELECT * FROM {quoted(table)}")  # nosec B608 # It is quoted.


def select_as(database: Database, table: str, columns: list[tuple[str, str]]) -> sqlite3.Cursor:
    """Each named column as one of SQLite's types, in the order of the first."""
    name = quoted(table)
    casts = ", ".join(f"CAST({name}.{quoted(column)} AS {kind})" for column, kind in columns)
    query = f"SELECT {casts} FROM {name} ORDER BY {quoted(columns[0][0])}"  # nosec B608 # Quoted.
    return database.execute(query)


def key_of(database: Database, table: str) -> str:
    """Its one integer key. Raises ``ValueError`` without one, as for a view."""
    columns = database.execute(f"PRAGMA table_info({quoted(table)})")
    (name,) = (name for _, name, kind, _, _, key in columns if key and kind.upper() == "INTEGER")
    return str(name)


def columns_of(database: Database, table: str) -> list[str]:
    return [row[1] for row in database.execute(f"PRAGMA table_info({quoted(table)})")]


def rows_of(database: Database, table: str, about: str | None = None) -> list[dict[str, Any]]:
    """A small table's rows, with their ``rowid``: all, or those with this ``table_name``."""
    if not kind_of(database, table):
        return []
    names = ["rowid", *columns_of(database, table)]
    query = f"SELECT rowid, * FROM {quoted(table)}"  # nosec B608 # It is quoted.
    if about is None:
        found = database.execute(query)
    else:
        found = database.execute(query + " WHERE table_name = ? COLLATE NOCASE", (about,))
    return [dict(zip(names, row)) for row in found]


def insert(database: Database, table: str, names: list[str], rows: Iterable[Any]) -> int:
    """Gives the last row's id."""
    rows = iter(rows)
    while some := list(islice(rows, _MOST_VALUES)):
        insert_columns(database, table, names, list(zip(*some)))
    return int(database.execute("SELECT last_insert_rowid()").fetchone()[0])


def insert_columns(
    database: Database,
    table: str,
    names: list[str],
    columns: Sequence[Sequence[Any]],
    amend: bool = False,
) -> None:
    """Many rows go in each statement, which takes a third of the time of a statement for each.

    To ``amend``, the first column is the table's key, and the rows that have those keys change.
    """
    width, marks, (key, *rest) = len(names), f"({', '.join('?' * len(names))})", map(quoted, names)
    start = f"INSERT INTO {quoted(table)} ({', '.join([key, *rest])}) VALUES "  # nosec B608
    changes = ", ".join(f"{name} = excluded.{name}" for name in rest)
    end = f" ON CONFLICT ({key}) DO UPDATE SET {changes}" if amend else ""  # nosec B608
    values: list[Any] = [None] * (width * len(columns[0]))
    for place, column in enumerate(columns):
        values[place::width] = column
    most, statement = width * max(_MOST_VALUES // width, 1), ""
    for first in range(0, len(values), most):
        some = values[first : first + most]
        if len(some) < most or not statement:
            statement = start + ", ".join([marks] * (len(some) // width)) + end
        database.execute(statement, some)


def update(database: Database, table: str, about: str, **values: Any) -> None:
    """Change the rows with this ``table_name``."""
    name, changes = quoted(table), ", ".join(f"{quoted(column)} = ?" for column in values)
    query = f"UPDATE {name} SET {changes} WHERE table_name = ?"  # nosec B608 # All quoted.
    database.execute(query, (*values.values(), about))


def delete(database: Database, table: str, rowid: int) -> None:
    query = f"DELETE FROM {quoted(table)} WHERE rowid = ?"  # nosec B608 # It is quoted.
    database.execute(query, (rowid,))


def referring_to(database: Database, table: str) -> list[str]:
    """The other tables that have a foreign key to this one."""
    query = (
        "SELECT DISTINCT own.name FROM sqlite_master AS own, pragma_foreign_key_list(own.name) "
        "WHERE own.type = 'table' AND [table] = :name COLLATE NOCASE "
        "AND own.name != :name COLLATE NOCASE"
    )
    return [name for (name,) in database.execute(query, {"name": table})]


def create_like(origin: Database, table: str, target: Database) -> None:
    query = "SELECT sql FROM sqlite_master WHERE name = ?"
    target.execute(origin.execute(query, (table,)).fetchall()[0][0])


def drop(database: Database, table: str) -> None:
    database.execute(f"DROP TABLE IF EXISTS {quoted(table)}")


def drop_triggers(database: Database, table: str) -> list[str]:
    """Gives the statements that make them again."""
    query = "SELECT name, sql FROM sqlite_master WHERE tbl_name = ? AND type = 'trigger'"
    triggers = dict(database.execute(query, (table,)))
    for name in triggers:
        database.execute(f"DROP TRIGGER {quoted(name)}")
    return list(triggers.values())


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
