"""The hidden folders that files are written in before they are moved into place."""

from __future__ import annotations

import secrets
from pathlib import Path


def folder_beside(path: Path) -> Path:
    """A new one, on the same disk.

    Not by ``mkdtemp``. On Windows its files stay closed to other users after they are moved out,
    and in a folder that refuses it, it tries again for hours.
    """
    folder = path.with_name(f".flatnorm-{secrets.token_hex(6)}")
    folder.mkdir()
    return folder
