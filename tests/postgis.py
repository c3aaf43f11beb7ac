"""A PostgreSQL cluster of the tests' own, on loopback, with PostGIS."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsVectorLayer, QgsVectorLayerExporter


def programs():
    """The folder of the server's programs, or None. Debian keeps them off the path."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=""
    )
    return Path(found).resolve().parent if found else None


@dataclass(frozen=True)
class Database:
    port: int
    password: str
    name: str = "template1"
    user: str = "owner"
    host: str = "127.0.0.1"

    @property
    def login(self):
        address = f"dbname='{self.name}' host={self.host} port={self.port}"
        return f"{address} user='{self.user}' password='{self.password}'"

    def uri(self, table, schema="public", key="id"):
        return f'{self.login} key=\'{key}\' table="{schema}"."{table}" (geom)'

    def output(self, *table, **options):
        """As the dialog gives it."""
        return "postgres://" + self.uri(*table, **options)

    def layer(self, table):
        return QgsVectorLayer(self.uri(table), table, "postgres")

    def load(self, source, table):
        uri = self.uri(table)
        assert not QgsVectorLayerExporter.exportLayer(source, uri, "postgres", source.crs())[0]
        return self.layer(table)

    @property
    def psql(self):
        return [programs() / "psql", "-XAtq", "-v", "ON_ERROR_STOP=1", self.login]

    def sql(self, statements):
        """Not through QGIS, so that it shows what others see."""
        done = subprocess.run(self.psql, input=statements, capture_output=True, text=True)
        assert not done.returncode, done.stderr
        return done.stdout.splitlines()

    def counts(self):
        """The rows of each table, but for PostGIS's own and the styles."""
        names = self.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        names = [name for name in names if name not in ("spatial_ref_sys", "layer_styles")]
        rows = self.sql(";".join(f'SELECT count(*) FROM "{name}"' for name in names))
        return dict(zip(names, map(int, rows)))

    def another(self):
        name = f"test_{secrets.token_hex(4)}"
        replace(self, name="postgres").sql(f"CREATE DATABASE {name}")
        return replace(self, name=name)


@contextmanager
def cluster():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        database = Database(probe.getsockname()[1], secrets.token_hex(8))
    # PostgreSQL refuses to run as root, and pytest's folders are closed to other users.
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:

        def call(program, *arguments):
            command = [programs() / program, "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(database.password)
        if user:
            shutil.chown(folder, user)
        login = "-U", database.user, "--pwfile=password", "--auth=scram-sha-256"
        call("initdb", *login, "--no-sync", "--encoding=UTF8", "--locale=C")
        options = f"-h 127.0.0.1 -p {database.port} -k '' -F -N 300"
        # Each connection would otherwise load PostGIS, with GEOS and PROJ, for itself.
        options += " -c shared_preload_libraries=postgis-3"
        call("pg_ctl", "-l", "log", "-o", options, "-w", "start")
        try:
            database.sql("CREATE EXTENSION postgis")
            yield database
        finally:
            call("pg_ctl", "-m", "immediate", "stop")
