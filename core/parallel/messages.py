"""What passes between a pool and its workers.

Pickles are safe here: both ends are this package, on pipes that no other program holds. Nothing
is unpickled from a file or from the network.
"""

from __future__ import annotations

import contextlib
import pickle  # nosec B403 # Only for our own pipes, as said above.
import sys
from typing import IO, Any

#: What reading from, or writing to, a process that has died raises.
BROKEN = (OSError, EOFError, pickle.UnpicklingError)
_F_SETPIPE_SZ, _WIDEST_PIPE = 1031, 2**20


def widen(pipe: Any) -> None:
    """Each read waits its turn for Python's lock, so a busy reader does best with few."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, _F_SETPIPE_SZ, _WIDEST_PIPE)


def pack(*message: Any) -> bytes:
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)


def unpack(packed: bytes) -> Any:
    return pickle.loads(packed)  # nosec B301 # Packed by our own parent process.


def send(pipe: IO[bytes], packed: bytes) -> None:
    pipe.write(packed)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    return pickle.load(pipe)  # nosec B301 # Sent by our own parent or child process.
