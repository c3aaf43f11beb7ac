"""Build the ZIP that QGIS installs."""

from __future__ import annotations

import configparser
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_TOP = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
_FOLDERS = {
    "core": {".py"},
    "plugin": {".py"},
    "resources": {".svg", ".html", ".css", ".js", ".geojson", ".model3", ".qm"},
}


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    files = [ROOT / name for name in _TOP]
    for name, suffixes in _FOLDERS.items():
        files += [p for p in (ROOT / name).rglob("[!.]*") if p.suffix in suffixes]
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"flatnorm-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(files):
            # A fixed date and mode make the archive the same on every machine.
            entry = zipfile.ZipInfo(f"flatnorm/{path.relative_to(ROOT).as_posix()}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build_zip(ROOT / "dist").relative_to(ROOT))
