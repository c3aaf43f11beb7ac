"""A pool of worker processes that is safe to start from inside another application.

``multiprocessing`` is not: it forks a process full of threads, or starts ``sys.executable``, which
in QGIS on Windows and macOS is QGIS itself. Nor can it stop a job that is running in native code.
"""

from __future__ import annotations

import contextlib
import itertools
import os
import queue
import subprocess  # nosec B404 # Starts only the application's own Python, without a shell.
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, Future
from pathlib import Path
from typing import Any, Callable

from ..errors import FlatNormError
from . import serving
from .inventory import OPTIONAL, REQUIRED, Inventory, take_inventory
from .memory import KEEP_MEMORY
from .messages import BROKEN, pack, receive, send, widen

#: Imports this package under the name that it has in the parent, whatever its folder is called.
#: No ``__init__`` is run: those import every algorithm, and a job needs one.
_BOOTSTRAP = """
import gc; gc.disable()
import importlib, importlib.util, pickle, sys
sys.path[:], packages, module = pickle.load(sys.stdin.buffer)
for name, location in packages.items():
    spec = importlib.util.spec_from_file_location(name, location)
    sys.modules[name] = importlib.util.module_from_spec(spec)
importlib.import_module(module).serve()
"""
#: A worker is told its path, so it need not look for packages. But elsewhere than on Linux, the
#: start-up script of QGIS's Python also says where their libraries are.
_OPTIONS = ("-S",) if sys.platform == "linux" else ()
#: A worker is ready in under a second, but a virus scanner can hold its first imports up for long.
START_SECONDS = 60.0
#: The order in which jobs are drawn. The last only tells a worker's thread to end.
_USUAL, _SPARE, _LAST = range(3)


class WorkerError(FlatNormError):
    """A worker process died."""


class UnfitError(FlatNormError):
    """No worker can import what the job needs. The caller can still run it."""


class Pending(Future[Any]):
    """A job in the pool."""

    def __init__(self, packed: bytes) -> None:
        super().__init__()
        self.packed = packed  #: the function and its arguments, until they have been sent
        self.share_done = 0.0  #: what the job last passed to ``report``


class WorkerPool(Executor):
    """Processes that start at once and are killed at shutdown, whatever they are doing.

    Jobs can be submitted at once too. A worker draws its first when it has shown that it has the
    same packages as this process, and has imported ``modules``; if none does, the jobs end in
    ``UnfitError``.
    """

    def __init__(
        self,
        python: str,
        count: int,
        environment: Mapping[str, str] | None = None,
        modules: Sequence[str] = (),
    ) -> None:
        self._modules = list(modules)
        self._jobs: queue.PriorityQueue[Any] = queue.PriorityQueue()
        self._tickets = itertools.count()
        self._workers: list[_Worker] = []
        self._threads: list[threading.Thread] = []
        self._launch, self._hopeful = (python, environment or os.environ), 0
        self._lock, self._closed = threading.Lock(), False
        try:
            self.grow(count)
        except BaseException:
            self.shutdown()
            raise

    def grow(self, count: int) -> None:
        """Start workers until there are this many."""
        while len(self._workers) < count:
            self._workers.append(_Worker(*self._launch))
        ours = take_inventory()
        with self._lock:
            for worker in self._workers[len(self._threads) :]:
                self._hopeful += 1
                thread = threading.Thread(target=self._feed, args=(worker, ours), daemon=True)
                thread.start()
                self._threads.append(thread)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Pending:
        return self._queue(_USUAL, pack(function, args, kwargs))

    def offer(self, function: Callable[..., Any], *args: Any) -> Pending:
        """``submit`` a job that is drawn only when no other is waiting."""
        return self._queue(_SPARE, pack(function, args, {}))

    def _queue(self, rank: int, job: bytes) -> Pending:
        future = Pending(job)
        self._jobs.put((rank, next(self._tickets), future))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Kill the workers. Their pipes stay open until a call that may ``wait`` for their end."""
        with self._lock:
            self._closed = True
        for worker in self._workers:
            worker.process.kill()
            self._queue(_LAST, b"")
        while wait and self._threads:
            self._threads.pop().join()
        while wait and self._workers:
            self._workers.pop().close()

    def _feed(self, worker: _Worker, ours: Inventory) -> None:
        if fault := worker.prove(ours, self._modules):
            worker.process.kill()
            with self._lock:
                self._hopeful -= 1
                if self._hopeful:
                    return  # The others take its share; the last to fail turns the jobs away.
        for rank, _, future in iter(self._jobs.get, None):
            if rank == _LAST:
                return
            if not future.set_running_or_notify_cancel():
                continue
            if not fault and worker.process.poll() is not None:
                worker, fault = self._replace(worker, ours)
            kind, value = ("unfit", fault) if fault else self._run(worker.process, future)
            if kind == "result":
                future.set_result(value)
            else:
                future.set_exception(UnfitError(value) if kind == "unfit" else value)

    def _replace(self, dead: _Worker, ours: Inventory) -> tuple[_Worker, str]:
        """A new worker, and why it is unfit if it is. After a shutdown, the dead one."""
        with self._lock:
            if self._closed:
                return dead, ""
            try:
                self._workers[self._workers.index(dead)] = worker = _Worker(*self._launch)
            except OSError as error:
                return dead, str(error)
        dead.close()
        return worker, worker.prove(ours, self._modules)

    def _run(self, process: Any, future: Pending) -> tuple[str, Any]:
        try:
            # With its length, so that a job that cannot be unpacked leaves nothing in the pipe.
            send(process.stdin, pack(len(future.packed)))
            send(process.stdin, future.packed)
            future.packed = b""
            while (reply := receive(process.stdout))[0] == "progress":
                future.share_done = reply[1]
        except BROKEN:
            process.kill()
            return "error", WorkerError(_obituary(process.wait()))
        except Exception as error:  # A future left unset would be waited on for ever.
            return "error", error
        return reply


class _Worker:
    def __init__(self, python: str, environment: Mapping[str, str]) -> None:
        # What it says before it serves. A pipe that nobody reads could fill up and stop it.
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
        self.process: Any = subprocess.Popen(  # nosec B603 # A fixed script, and no user's text.
            [python, *_OPTIONS, "-c", _BOOTSTRAP],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._complaints,
            cwd=Path(python).parent,  # ``-c`` imports from here, so it must not be a user's folder.
            env={
                **KEEP_MEMORY,
                **environment,
                "OPENBLAS_NUM_THREADS": "1",
                "OMP_NUM_THREADS": "1",
            },
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        widen(self.process.stdin)
        widen(self.process.stdout)

    def prove(self, ours: Inventory, modules: list[str]) -> str:
        """Wait until it has started. The result says why it is unfit, or is empty."""
        top, root = __name__.rpartition(".core.")[0], Path(__file__).parents[2]
        doors = [root / "__init__.py", *root.glob("core/**/__init__.py")]
        packages = {".".join([top, *x.parent.relative_to(root).parts]): str(x) for x in doors}
        folders = [os.fspath(folder) for folder in sys.path]
        patience = threading.Timer(START_SECONDS, self.process.kill)
        patience.daemon = True
        patience.start()
        try:
            send(self.process.stdin, pack(folders, packages, serving.__name__))
            send(self.process.stdin, pack(list(ours.faults), modules))
            theirs, fault = receive(self.process.stdout)
            return "; ".join(ours.differences(theirs, (*REQUIRED, *OPTIONAL))) or fault
        except Exception:  # Whatever is not our Python can print anything, or nothing.
            self.process.kill()
            self.process.wait()
            return self._last_words()
        finally:
            patience.cancel()

    def _last_words(self) -> str:
        self._complaints.seek(0)
        lines = self._complaints.read().decode(errors="replace").strip().splitlines()
        errors = [line for line in lines if "error" in line.lower()]
        return (errors or lines or ["it did not answer"])[-1].strip()

    def close(self) -> None:
        with self._complaints, contextlib.suppress(OSError), self.process:
            pass  # Leaving the block closes the pipes and reaps the process.


def _obituary(code: int) -> str:
    cause = "was killed, most likely for lack of memory" if code == -9 else f"crashed (code {code})"
    return f"The worker process {cause}. Try a smaller area, or tiles."
