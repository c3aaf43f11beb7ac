"""Files written aside, in a hidden folder beside their destination, until the run has succeeded."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from qgis.core import QgsProcessingUtils

from ...about import tr
from ...folders import folder_beside
from ...sqlite import Database, connect, is_database
from ..destinations.places import Place
from ..geopackage.tables import transplant
from .swapping import Swap

#: Files that go with another of the same name. Left over, they would misdescribe a new one.
_COMPANIONS = {
    ".shp": (".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".idm", ".ind", ".shx", ".dbf"),
    ".gml": (".gfs", ".xsd"),
    ".csv": (".csvt",),
    ".tab": (".ind", ".map", ".id", ".dat"),
}


class FileDraft:
    """All that a run writes to one file.

    The file is drafted anew, or from a copy if it is to be added to. A GeoPackage's new tables
    are drafted in a file each, so that its size does not matter, and are moved in by SQL.
    """

    def __init__(self, place: Place, cleanup: ExitStack) -> None:
        self.place = place
        self._cleanup = cleanup
        # QGIS never closes a SpatiaLite file that it has written, so Windows cannot delete it.
        scratch = Path(QgsProcessingUtils.tempFolder(), "draft")
        in_place = place.provider != "spatialite" or not is_database(place.path)
        self._root = folder_beside(place.path if in_place else scratch)
        self._spared = False
        self.replaces = place.path.exists()
        cleanup.callback(self._discard)
        self.folder, self._backups = self._folder("new"), self._folder("earlier")
        self.path = self.folder / place.path.name
        self._tables: dict[str, Path] = {}
        self._copied = False
        self._live: Database | None = None
        self._version = 0

    def table_file(self, table: str) -> Path:
        """Where to draft a GeoPackage's table."""
        self._tables[table] = self._folder(str(len(self._tables))) / "table.gpkg"
        return self._tables[table]

    def copy(self) -> Path:
        """A copy of what is at the destination, to be added to."""
        target = self.place.path
        if self._copied or not target.exists():
            return self.path
        self._copied = True
        if self._holds_database():
            self._live = self._open()
            self._version = self._data_version()
            with closing(connect(self.path)) as copy:
                self._live.backup(copy)
        elif target.is_dir():
            shutil.copytree(target, self.path)
        else:
            for path in (target, *self._companions()):
                if path.exists():
                    shutil.copyfile(path, self.folder / path.name)
        return self.path

    def prepare(self) -> None:
        """Do all that takes room or a lock. Nothing shows until ``move`` or ``commit``."""
        if self._live is None and self._holds_database():
            self._live = self._open()
        tables = list(self._tables.items())
        if self._live and not self.path.exists():
            self._take(self._live, tables)
            return
        if tables and not self.path.exists():
            os.replace(tables.pop(0)[1], self.path)
        if tables:
            with closing(connect(self.path)) as draft:
                self._take(draft, tables)
                draft.execute("COMMIT")
        if self._live:
            self._live.executescript("BEGIN EXCLUSIVE; ROLLBACK")
            if self._copied and self._data_version() != self._version:
                raise OSError(tr("it was changed by something else during the run"))

    def files(self) -> list[Path]:
        """The files that ``move`` will put in place."""
        return sorted(
            path for path in self.folder.iterdir() if not (self._live and path == self.path)
        )

    def move(self, swap: Swap) -> None:
        new = self.files()
        stale = {path.name for path in self._companions()} - {path.name for path in new}
        if not self._live:
            stale |= {self.path.name + log for log in ("-wal", "-shm", "-journal")}
        for name in sorted(stale):
            if os.path.isfile(self.place.path.with_name(name)):
                swap.discard(self.place.path.with_name(name), self._backups / name)
        for path in new:
            swap.replace(path, self.place.path.with_name(path.name), self._backups / path.name)

    def commit(self) -> bool:
        """Change a database that is there, in one step. Gives whether there was one."""
        if self._live is None:
            return False
        if self._live.in_transaction:
            self._live.execute("COMMIT")
        else:
            with closing(connect(self.path)) as draft:
                draft.backup(self._live)
        self._live.close()
        return True

    def spare_backups(self) -> Path | None:
        """The folder of earlier files that could not be put back, if any. It is then kept."""
        self._spared = any(self._backups.iterdir())
        return self._backups if self._spared else None

    def _take(self, database: Database, tables: list[tuple[str, Path]]) -> None:
        # A small cache sends pages to the disk as they come, so a full one shows before commit.
        database.execute("PRAGMA cache_size = 64")
        database.execute("BEGIN EXCLUSIVE")
        for table, path in tables:
            transplant(path, table, database)

    def _holds_database(self) -> bool:
        return self.place.driver in ("GPKG", "SQLite") and is_database(self.place.path)

    def _open(self) -> Database:
        """Closing it, as any failure does, rolls back what was not committed."""
        return self._cleanup.enter_context(closing(connect(self.place.path)))

    def _data_version(self) -> int:
        return int(self._live.execute("PRAGMA data_version").fetchall()[0][0]) if self._live else 0

    def _companions(self) -> Iterator[Path]:
        return map(self.place.path.with_suffix, _COMPANIONS.get(self.place.path.suffix.lower(), ()))

    def _folder(self, name: str) -> Path:
        (self._root / name).mkdir()
        return self._root / name

    def _discard(self) -> None:
        if not self._spared:
            shutil.rmtree(self._root, ignore_errors=True)
