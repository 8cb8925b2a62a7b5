"""Compute rows on this machine's cores.

Workers take the next point from a shared counter and send each row as it finishes. So no worker idles while
another holds a queue, and no row waits for a slow neighbour. The batching is in the parent, which wakes now
and then to collect whatever has arrived. ``concurrent.futures`` can do neither, nor stop a busy worker.
loky can stop one, but its workers outlive a parent that is killed, and it then warns of leaked semaphores.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any, TypeAlias

from flint import ctx

from masep._core.child import end_with_parent
from masep.sweep._pending import Pending

# A row as it goes into the file, and its error, if it has one.
Line: TypeAlias = tuple[bytes, str]
Compute: TypeAlias = Callable[[int], Line]

# Long enough to gather some rows from each worker, and too short for a pipe to fill with ordinary ones.
_GATHER_SECONDS = 0.01
# Before Python 3.13, Windows waits for at most 63 at a time.
_MOST_PIPES = 60

_hiding_script = threading.Lock()


class _Counter:
    """A count that processes share.

    Its lock is an empty message in a pipe, which one reader gets whole. A ``multiprocessing.Lock`` is a named
    semaphore, which is reported as leaked if a signal ends the parent.
    """

    def __init__(self, context: Any) -> None:
        self.count = context.RawValue("q", 0)
        self._acquire, self._release = context.Pipe(duplex=False)
        self._release.send_bytes(b"")

    def take(self) -> int:
        self._acquire.recv_bytes()
        taken: int = self.count.value
        self.count.value = taken + 1
        self._release.send_bytes(b"")
        return taken

    def close(self) -> None:
        self._acquire.close()
        self._release.close()


def available_cores() -> int:
    """Return the number of cores that this process may use, which a batch system may have limited."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def computing_locally(compute: Compute, pending: Pending, workers: int) -> Iterator[Iterator[list[Line]]]:
    """Start the workers, and yield the rows of the pending points in batches. Leaving stops the workers."""
    workers = min(workers, len(pending))
    if workers <= 1 or multiprocessing.current_process().daemon:  # a daemon may not have children
        yield ([compute(pending[rank])] for rank in range(len(pending)))
        return
    forks = _can_fork()
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    counter = _Counter(context)
    running: dict[Any, Any] = {}

    def batches() -> Iterator[list[Line]]:
        while running:
            for receiver in _ready(list(running)):
                lines, ended = _collect(receiver)
                yield lines
                if ended:
                    _reap(running.pop(receiver), receiver)
            if counter.count.value < len(pending):
                time.sleep(_GATHER_SECONDS)

    try:
        for _ in range(workers):
            receiver, sender = context.Pipe(duplex=False)
            with (
                sender,
                _interrupts_deferred(forks),
                _native_threads_ignored() if forks else _script_hidden(),
            ):
                arguments = (compute, pending, counter, sender, os.getpid())
                process = context.Process(target=_work, args=arguments, daemon=True)
                process.start()
                running[receiver] = process
        yield batches()
    finally:
        for receiver, process in running.items():
            process.kill()
            process.join()
            receiver.close()
        counter.close()


def _can_fork() -> bool:
    """Forking starts at once, but only on Linux is it safe, and only if Python and FLINT have one thread.

    A child gets the locks and queues of other threads without the threads, so it would wait for ever.
    Counting frames finds every thread that runs Python code, even if ``threading`` did not start it.
    """
    return sys.platform == "linux" and len(sys._current_frames()) == 1 and ctx.threads == 1


@contextmanager
def _native_threads_ignored() -> Iterator[None]:
    """Hide Python's warning about the threads of C libraries that no worker calls, such as pyarrow."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".*multi-threaded, use of fork\(\)", DeprecationWarning)
        yield


@contextmanager
def _script_hidden() -> Iterator[None]:
    """Keep a worker that is not forked from running the user's script, of which it needs nothing."""
    with _hiding_script:
        script = sys.modules["__main__"]
        # Other threads may pickle the script's classes meanwhile, so only its origin is hidden.
        stand_in = ModuleType("__main__")
        vars(stand_in).update(vars(script), __spec__=None, __file__=None)
        sys.modules["__main__"] = stand_in
        try:
            yield
        finally:
            sys.modules["__main__"] = script


@contextmanager
def _interrupts_deferred(forks: bool) -> Iterator[None]:
    """Start a worker deaf to Ctrl-C, which would otherwise print a traceback while it imports."""
    if sys.platform == "win32":
        yield
        return
    if not forks:
        resource_tracker.ensure_running()  # spawning needs it, and starting it unblocks the signal
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def _ready(receivers: list[Any]) -> list[Any]:
    """Return the pipes that can be read. This may return none, but only after a wait."""
    if len(receivers) <= _MOST_PIPES:
        return wait(receivers)
    groups = [receivers[start : start + _MOST_PIPES] for start in range(0, len(receivers), _MOST_PIPES)]
    return [receiver for group in groups for receiver in wait(group, _GATHER_SECONDS / len(groups))]


def _collect(receiver: Any) -> tuple[list[Line], bool]:
    """Return the rows that have arrived from a worker, and whether it has ended."""
    lines = []
    deadline = time.monotonic() + _GATHER_SECONDS
    try:
        while time.monotonic() < deadline and receiver.poll():
            lines.append(receiver.recv())
    except (EOFError, OSError):
        return lines, True
    return lines, False


def _reap(process: Any, receiver: Any) -> None:
    receiver.close()
    process.join()
    if process.exitcode:
        raise ChildProcessError(
            f"a worker ended with status {process.exitcode}, perhaps for lack of memory; "
            "the finished rows are kept, and the same sweep resumes from them"
        )


def _work(compute: Compute, pending: Pending, counter: _Counter, sender: Any, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the parent too, and it stops the workers
    _end_with(parent)
    while (rank := counter.take()) < len(pending):
        line = compute(pending[rank])
        try:
            sender.send(line)
        except BrokenPipeError:
            return


def _end_with(parent: int) -> None:
    """Make this process end when its parent does, even if the parent is killed."""
    if sys.platform == "linux":
        end_with_parent(parent)
    else:
        threading.Thread(target=_exit_after_parent, daemon=True).start()


def _exit_after_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
