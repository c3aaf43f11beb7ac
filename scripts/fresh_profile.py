"""A throwaway QGIS profile with the plugin installed, and QGIS's programs run in it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sysconfig
import zipfile
from pathlib import Path

from qgis.core import Qgis

from .package import build_zip


class Profile:
    def __init__(self, home: Path, packages: bool = True) -> None:
        """With ``packages``, QGIS sees this environment's; without, only the system's."""
        self.home = home
        self.folder = home / "profiles" / "default"
        self.plugins = self.folder / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        self.environment = {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(home),
            "PYTHONPATH": sysconfig.get_path("purelib") if packages else "",
            # QGIS takes its standard library from the first Python on PATH.
            "PATH": "/usr/bin" + os.pathsep + os.environ["PATH"],
        }

    def enable(self, name: str = "flatnorm") -> Profile:
        settings = self.folder / "QGIS" / f"QGIS{Qgis.QGIS_VERSION_INT // 10000}.ini"
        settings.parent.mkdir(exist_ok=True)
        offline = "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        offline += "[app]\nnews-feed\\items\\httpsfeedqgisorg\\disabled=true\n"
        offline += "[fonts]\ndownloadMissingFonts=false\n"
        settings.write_text(f"[PythonPlugins]\nprocessing=true\n{name}=true\n{offline}")
        return self

    def install_zip(self) -> Profile:
        with zipfile.ZipFile(build_zip(self.home)) as archive:
            archive.extractall(self.plugins)
        return self.enable()

    def process(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        # Debian 12's wrapper passes a flag that the program rejects.
        program = shutil.which("qgis_process.bin") or "qgis_process"
        return subprocess.run(
            [program, *arguments],
            env=self.environment,
            cwd=self.home,
            capture_output=True,
            text=True,
        )
