"""A pool of worker processes that is safe to start from inside another application.

``multiprocessing`` is not: it forks a process full of threads, or starts ``sys.executable``, which
in QGIS on Windows and macOS is QGIS itself. Nor can it stop a job that is running in native code.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import IO, Any, Callable

from ..errors import FlatNormError

#: Imports this package under the name that it has in the parent, whatever its folder is called.
_BOOTSTRAP = """
import importlib, importlib.util, pickle, sys
sys.path[:], name, location, module = pickle.load(sys.stdin.buffer)
spec = importlib.util.spec_from_file_location(name, location)
sys.modules[name] = importlib.util.module_from_spec(spec)
importlib.import_module(module).serve()
"""

_replies: IO[bytes] | None = None


class WorkerError(FlatNormError):
    """A worker process died."""


class WorkerPool(Executor):
    """Processes that start at once and are killed at shutdown, whatever they are doing."""

    def __init__(self, python: str, count: int) -> None:
        self._jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._progress: dict[Future[Any], float] = {}
        self._processes: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []
        try:
            for _ in range(count):
                self._processes.append(_launch(python))
                thread = threading.Thread(target=self._feed, args=self._processes[-1:], daemon=True)
                thread.start()
                self._threads.append(thread)
        except OSError:
            self.shutdown()
            raise

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._jobs.put((future, pickle.dumps((function, args, kwargs), pickle.HIGHEST_PROTOCOL)))
        return future

    def progress_of(self, future: Future[Any]) -> float:
        """What a running job last passed to ``report``."""
        return self._progress.get(future, 0.0)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for process in self._processes:
            process.kill()
            self._jobs.put(None)
        for thread in self._threads:
            thread.join()
        for process in self._processes:
            with contextlib.suppress(OSError), process:
                pass  # Leaving the block closes the pipes and reaps the process.

    def _feed(self, process: Any) -> None:
        package = __name__.rpartition(".core.")[0]
        location = str(Path(__file__).parents[2] / "__init__.py")
        greeting = pickle.dumps((sys.path, package, location, __name__))
        with contextlib.suppress(OSError):
            _send(process.stdin, greeting)
        for future, job in iter(self._jobs.get, None):
            try:
                _send(process.stdin, job)
                while (reply := pickle.load(process.stdout))[0] == "progress":
                    self._progress[future] = reply[1]
            except (OSError, EOFError, pickle.UnpicklingError):
                process.kill()
                reply = "error", WorkerError(_obituary(process.wait()))
            except Exception as error:  # A future left unset would be waited on for ever.
                reply = "error", error
            self._progress.pop(future, None)
            (future.set_result if reply[0] == "result" else future.set_exception)(reply[1])


def _launch(python: str) -> subprocess.Popen[bytes]:
    single_threaded = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return subprocess.Popen(
        [python, "-c", _BOOTSTRAP],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=Path(python).parent,  # ``-c`` imports from here, so it must not be a user's folder.
        env={**os.environ, **single_threaded},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(message)
    pipe.flush()


def _obituary(code: int) -> str:
    cause = "was killed, most likely for lack of memory" if code == -9 else f"crashed (code {code})"
    return f"The worker process {cause}. Try a smaller area, or tiles."


def report(done: float) -> None:
    """The ``Progress`` of a job that runs in a worker."""
    if _replies is not None:
        _send(_replies, pickle.dumps(("progress", done)))


def serve() -> None:
    """A worker's life: answer jobs until the parent closes the pipe."""
    global _replies
    if sys.platform == "linux":
        # Die with the parent even in the middle of native code: PR_SET_PDEATHSIG.
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)
    # Native code prints to descriptor 1, so the replies get one of their own.
    _replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            reply = pickle.dumps(("result", function(*args, **kwargs)), pickle.HIGHEST_PROTOCOL)
        except (FlatNormError, MemoryError) as error:
            reply = pickle.dumps(("error", error))
        except Exception:
            reply = pickle.dumps(("error", RuntimeError(traceback.format_exc())))
        _send(_replies, reply)
