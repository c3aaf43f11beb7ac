"""What passes between a pool and its workers.

Pickles are safe here: both ends are this package, on pipes that no other program holds. Nothing
is unpickled from a file or from the network.
"""

from __future__ import annotations

import pickle  # nosec B403 # Only for our own pipes, as said above.
from typing import IO, Any

#: What reading from, or writing to, a process that has died raises.
BROKEN = (OSError, EOFError, pickle.UnpicklingError)


def pack(*message: Any) -> bytes:
    return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)


def unpack(packed: bytes) -> Any:
    return pickle.loads(packed)  # nosec B301 # Packed by our own parent process.


def send(pipe: IO[bytes], packed: bytes) -> None:
    pipe.write(packed)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    return pickle.load(pipe)  # nosec B301 # Sent by our own parent or child process.
