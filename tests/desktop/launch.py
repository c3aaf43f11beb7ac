"""Starting the real desktop under Xvfb, with the plugin installed from its ZIP."""

import json
import subprocess
from pathlib import Path

from flatnorm.scripts.fresh_profile import Profile

HERE = Path(__file__).parent
#: Seconds. Only a hang should reach it, however busy the machine.
LIMIT = 1800


def launch(folder, story, packages=True):
    """Run a script inside QGIS, and give what it saw. Its screenshots are left in the folder."""
    environment = Profile(folder, packages).install_zip().enable("nothing").environment
    environment |= {
        "QT_QPA_PLATFORM": "xcb",
        "FLATNORM_DESKTOP": str(folder),
        "PYTHONFAULTHANDLER": "1",
    }
    environment["PYTHONPATH"] = ":".join(
        filter(None, [environment["PYTHONPATH"], str(HERE), str(HERE.parent)])
    )
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1600x1000x24",
        "timeout",
        "-s",
        "KILL",
        str(LIMIT),
    ]
    command += ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(folder)]
    subprocess.run([*command, "--code", str(story)], env=environment, cwd=folder, check=True)
    seen = json.loads((folder / "seen.json").read_text())
    assert not seen["errors"], "\n".join(seen["errors"])
    return seen
