"""Which table of which database an address means. Only the server knows: spellings differ."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)

from ...about import tr
from ...inputs.attributes import plain
from ...sqlite import quoted

#: Tables that QGIS and PostGIS keep for themselves.
_RESERVED = ("layer_styles", "qgis_projects", "qgis_layer_metadata", "spatial_ref_sys")

_IDENTITY = """
SELECT extract(epoch FROM pg_postmaster_start_time()) || ' ' || current_database(),
       coalesce(nullif({schema}, ''), current_schema(), 'public')::name::text, {table}::name::text
"""
#: The server locks each table that a query names, through views too, even if it reads no row.
_TABLES_READ = """
SELECT count(*) FROM pg_locks
WHERE pid = pg_backend_pid() AND relation = to_regclass({table})
  AND (SELECT true FROM {source} AS source LIMIT 0) IS NULL
"""
_OBSTACLES = """
SELECT (SELECT has_schema_privilege(oid, 'CREATE') FROM pg_namespace WHERE nspname = {schema}),
       relkind = 'r' AND NOT relispartition, pg_has_role(relowner, 'USAGE'),
       (SELECT string_agg(name::regclass::text, ', ') FROM (
            SELECT ev_class FROM pg_depend JOIN pg_rewrite ON pg_rewrite.oid = objid
            WHERE refobjid = own.oid AND ev_class <> own.oid
            UNION SELECT conrelid FROM pg_constraint
            WHERE confrelid = own.oid AND conrelid <> own.oid
            UNION SELECT inhrelid FROM pg_inherits WHERE inhparent = own.oid) AS dependent (name))
FROM (SELECT 1) AS one LEFT JOIN pg_class AS own ON own.oid = to_regclass({table})
"""


@dataclass(frozen=True)
class ServerTable:
    """A table that need not exist yet. Asking the server raises ``OSError`` if that fails."""

    address: str  #: as QGIS's provider takes it

    def __str__(self) -> str:
        return tr("the table “{name}”").format(name=self.uri.table())

    @property
    def uri(self) -> Any:
        return QgsDataSourceUri(self.address)

    @cached_property
    def identity(self) -> tuple[str, str, str]:
        """The database, the schema and the name: equal for all spellings of one table."""
        names = {"schema": literal(self.uri.schema()), "table": literal(self.uri.table())}
        ((database, schema, name),) = self.ask(_IDENTITY.format(**names))
        return database, schema, name

    @property
    def in_sql(self) -> str:
        return ".".join(map(quoted, self.identity[1:]))

    def beside(self, name: str, spatial: bool = True) -> ServerTable:
        """Another table of the same schema."""
        uri = self.uri
        geometry = (uri.geometryColumn() or "geom") if spatial else ""
        uri.setDataSource(self.identity[1], name, geometry, "", uri.keyColumn())
        return ServerTable(uri.uri(False))

    def ask(self, sql: str) -> list[list[Any]]:
        """Several statements are one transaction."""
        try:
            provider = QgsProviderRegistry.instance().providerMetadata("postgres")
            rows = provider.createConnection(self.address, {}).executeSql(sql)
        except (QgsProviderConnectionException, QgsException) as error:
            raise OSError(server_cause(str(error).replace(sql, ""))) from None
        return [list(map(plain, row)) for row in rows]

    def exists(self) -> bool:
        return bool(self.ask(f"SELECT to_regclass({literal(self.in_sql)})::text")[0][0])

    def count(self) -> int:
        return int(self.ask(f"SELECT count(*) FROM {self.in_sql}")[0][0])  # nosec B608 # Quoted.

    def is_read_by(self, other: ServerTable) -> bool:
        """Whether the other, which may be a view or a query, takes rows from this table."""
        if other.identity[0] != self.identity[0]:
            return False
        uri = other.uri
        source = uri.table() if uri.table().startswith("(") else uri.quotedTablename()
        query = _TABLES_READ.format(table=literal(self.in_sql), source=source)
        return bool(other.ask(query)[0][0])

    def why_not_replaced(self) -> str | None:
        _, schema, name = self.identity
        if not name:
            return tr("its address names no table")
        if name in _RESERVED:
            return tr("the database keeps the name “{name}” for itself").format(name=name)
        query = _OBSTACLES.format(schema=literal(schema), table=literal(self.in_sql))
        ((may_create, ordinary, owned, dependents),) = self.ask(query)
        if may_create is None:
            return tr("there is no schema “{name}”").format(name=schema)
        if not may_create:
            return tr("you may not create tables in the schema “{name}”").format(name=schema)
        if ordinary is False:
            return tr("it is a view, or no ordinary table")
        if owned is False:
            return tr("it belongs to another user")
        return dependents and tr("other tables or views need it ({})").format(dependents)


def literal(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def server_cause(message: str) -> str:
    """The server's own words, out of a message that repeats the SQL."""
    if "Connection failed" in message:
        return tr("the server cannot be reached, or refuses the login")
    found = re.findall(r"ERROR: +(.*)", message)
    return str(found[-1] if found else message).strip()


def from_gdal(connection: str, table: str) -> str:
    """QGIS's address for a table behind one of GDAL's, which start with ``PG:``."""
    connection = connection[len("PG:") :].strip('"')
    if connection.startswith("postgres"):
        url = urlsplit(connection)
        parts = {"host": url.hostname, "port": url.port, "user": url.username}
        parts |= {"password": url.password, "dbname": url.path[1:], **dict(parse_qsl(url.query))}
        words = {k: re.sub(r"(['\\])", r"\\\1", unquote(str(v))) for k, v in parts.items() if v}
        connection = " ".join(f"{key}='{value}'" for key, value in words.items())
    given = QgsDataSourceUri(connection)
    schemas = given.param("active_schema") or given.param("schemas")
    schema, _, name = ("." + table if table.startswith("(") else table.split("(")[0]).partition(".")
    if not name:
        schema, name = schemas.partition(",")[0], schema
    uri = QgsDataSourceUri(given.connectionInfo(False))
    uri.setDataSource(schema, name, "geom")
    return str(uri.uri(False))
