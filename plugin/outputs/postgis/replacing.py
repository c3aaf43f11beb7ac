"""Tables written under other names, which take their places in one transaction."""

from __future__ import annotations

import secrets
from contextlib import ExitStack, suppress

from ...sqlite import quoted
from ..geopackage.tables import STYLE_NAME
from .tables import ServerTable, literal

#: Seconds to wait for others who are using a table.
_PATIENCE = 20

_GRANT_AS_BEFORE = """
DECLARE granted record;
BEGIN
    FOR granted IN
        SELECT (aclexplode(relacl)).* FROM pg_class WHERE oid = to_regclass({table})
    LOOP
        EXECUTE format('GRANT %s ON %s TO %s', granted.privilege_type, {draft}, CASE
            WHEN granted.grantee = 0 THEN 'PUBLIC' ELSE granted.grantee::regrole::text END);
    END LOOP;
END
"""
#: QGIS's own function for this asks questions in a dialog. A user's default style stays so.
_SAVE_STYLE = """
BEGIN
    IF to_regclass('layer_styles') IS NULL THEN
        CREATE TABLE public.layer_styles (
            id serial PRIMARY KEY, f_table_catalog varchar, f_table_schema varchar,
            f_table_name varchar, f_geometry_column varchar, styleName text, styleQML xml,
            styleSLD xml, useAsDefault boolean, description text,
            owner varchar(63) DEFAULT CURRENT_USER, ui xml,
            update_time timestamp DEFAULT CURRENT_TIMESTAMP, type varchar);
    END IF;
    DELETE FROM layer_styles
    WHERE (f_table_schema, f_table_name, styleName) = ({schema}, {table}, {name});
    INSERT INTO layer_styles (
        f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML,
        useAsDefault)
    SELECT current_database(), {schema}, {table}, {column}, {name}, XMLPARSE(DOCUMENT {style}),
        NOT EXISTS (SELECT FROM layer_styles
                    WHERE (f_table_schema, f_table_name) = ({schema}, {table}) AND useAsDefault);
END
"""


class ServerDraft:
    """All that a run writes to one database."""

    def __init__(self, table: ServerTable, cleanup: ExitStack) -> None:
        self.table = table  #: the first, whose connection serves them all
        self._drafts: dict[ServerTable, ServerTable] = {}
        cleanup.callback(self._discard)

    def draft_of(self, table: ServerTable, spatial: bool) -> ServerTable:
        self._drafts[table] = table.beside(f"flatnorm_draft_{secrets.token_hex(6)}", spatial)
        return self._drafts[table]

    def commit(self) -> None:
        """Those who could use an earlier table can use the new one."""
        statements = [f"SET LOCAL lock_timeout = {round(1000 * _PATIENCE)}"]
        for table, draft in self._drafts.items():
            names = {"table": literal(table.in_sql), "draft": literal(draft.in_sql)}
            statements += [
                f"DO {literal(_GRANT_AS_BEFORE.format(**names))}",
                f"DROP TABLE IF EXISTS {table.in_sql}",
                f"ALTER TABLE {draft.in_sql} RENAME TO {quoted(table.identity[2])}",
            ]
        self.table.ask("; ".join(statements))
        self._drafts.clear()

    def _discard(self) -> None:
        for draft in self._drafts.values():
            with suppress(OSError):  # The server has gone.
                draft.ask(f"DROP TABLE IF EXISTS {draft.in_sql}")


def save_comment(table: ServerTable, text: str) -> None:
    """QGIS shows it as the layer's abstract."""
    table.ask(f"COMMENT ON TABLE {table.in_sql} IS {literal(text)}")


def save_style(table: ServerTable, style: str) -> None:
    _, schema, name = table.identity
    values = {"schema": schema, "table": name, "column": table.uri.geometryColumn()}
    values |= {"name": STYLE_NAME, "style": style}
    table.ask("DO " + literal(_SAVE_STYLE.format(**{k: literal(v) for k, v in values.items()})))
