"""The worker's side of a pool: say what it can import, then answer jobs."""

from __future__ import annotations

import ctypes
import gc
import importlib
import os
import signal
import sys
import traceback
from typing import IO, Any

from ..errors import FlatNormError
from .inventory import take_inventory
from .messages import pack, receive, send, unpack

_PR_SET_PDEATHSIG = 1

_replies: IO[bytes] | None = None


def report(done: float) -> None:
    """The ``Progress`` of a job that runs in a worker."""
    if _replies is not None:
        send(_replies, pack("progress", done))


def serve() -> None:
    """A worker's life, until the parent closes the pipe."""
    global _replies
    if sys.platform == "linux":
        # Die with the parent even in the middle of native code.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # Native code prints to descriptors 1 and 2, so the replies get one of their own.
    _replies = os.fdopen(os.dup(1), "wb")
    for descriptor in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    jobs: Any = sys.stdin.buffer
    lacking, needed = receive(jobs)
    sys.modules.update(dict.fromkeys(lacking))  # What the parent lacks is not used here.
    send(_replies, pack(take_inventory(), _import(needed)))
    gc.freeze()  # The modules are no garbage; the bootstrap paused collection to import faster.
    gc.enable()
    while jobs.peek(1):
        send(_replies, _answer(jobs))


def _import(modules: list[str]) -> str:
    """Why they cannot all be imported; empty if they can."""
    try:
        for module in modules:
            importlib.import_module(module)
    except Exception as error:  # A binary built for another NumPy raises all sorts.
        return str(error) or type(error).__name__
    return ""


def _answer(jobs: IO[bytes]) -> bytes:
    try:
        function, args, kwargs = unpack(jobs.read(*receive(jobs)))
        return pack("result", function(*args, **kwargs))
    except ImportError as error:
        return pack("unfit", str(error))
    except (FlatNormError, MemoryError) as error:
        return pack("error", error)
    except Exception:
        return pack("error", RuntimeError(traceback.format_exc()))
