"""Windows's rules for files and its integers, on Linux."""

import errno
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np


def open_files():
    found = set()
    for descriptor in os.listdir("/proc/self/fd"):
        with suppress(OSError):
            found.add(os.readlink(f"/proc/self/fd/{descriptor}"))
    return found


def impose_rules(monkeypatch, folder):
    """No file that is open can be renamed or deleted. Gives the set of those open elsewhere."""
    elsewhere = set()

    def guarded(function, count):
        def call(*arguments, **options):
            base = options.get("dir_fd")
            base = os.getcwd() if base is None else os.readlink(f"/proc/self/fd/{base}")
            paths = [os.path.realpath(os.path.join(base, path)) + "/" for path in arguments[:count]]
            held = [*open_files(), *map(str, elsewhere)]
            if any(f"{x}/".startswith(tuple(paths)) and not os.path.isdir(x) for x in held):
                raise PermissionError(errno.EACCES, "The file is in use")
            return function(*arguments, **options)

        return call

    def private_folder(*arguments, **options):
        made = mkdtemp(*arguments, **options)
        assert folder not in Path(made).parents, "Its files would be closed to other users."
        return made

    for name, count in (("replace", 2), ("rename", 2), ("unlink", 1), ("remove", 1)):
        monkeypatch.setattr(os, name, guarded(getattr(os, name), count))
    mkdtemp = tempfile.mkdtemp
    monkeypatch.setattr(tempfile, "mkdtemp", private_folder)
    return elsewhere


def narrow_integers(monkeypatch):
    """On Windows, NumPy 1 has 32-bit integers wherever no type is asked for."""

    def narrowed(function):
        def call(*arguments, **options):
            result = function(*arguments, **options)
            given = [*arguments, *options.values()]
            wide = any(x is np.intp or x is np.int64 or x is np.longlong for x in given)
            wide |= function is cumsum and getattr(given[0], "dtype", None) == np.int64
            ours = "flatnorm" in sys._getframe(1).f_globals["__name__"]
            return (
                result.astype(np.int32)
                if ours and result.dtype == np.int64 and not wide
                else result
            )

        return call

    cumsum = np.cumsum
    for name in ("arange", "full", "cumsum", "array"):
        monkeypatch.setattr(np, name, narrowed(getattr(np, name)))
