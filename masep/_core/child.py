"""Run one long call into FLINT in a child process. FLINT ignores Ctrl-C, but a child can be killed.

Few calls need one, so the modules that would slow every start are imported on use.
"""

import io
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from operator import methodcaller
from typing import Any, TypeVar

from flint import acb, arb, ctx

from masep._core.progress import check_clock
from qfuncs.proving import at_precision

_Result = TypeVar("_Result")

_PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>
_POLL_SECONDS = 0.2
# Up to this precision, FLINT's gamma function takes about a second.
_QUICK_GAMMA_BITS = 80_000
# The child finds its modules where the parent does, and never in the working directory.
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from masep._core.child import _serve; _serve()"


def in_child(call: Callable[[], _Result]) -> _Result:
    """Return ``call()`` at flint's precision. The call and its result must pickle, and may hold balls."""
    import pickle
    import subprocess
    import tempfile

    command = [sys.executable or "", "-P", "-c", _CHILD, *map(str, sys.path)]
    try:
        with tempfile.TemporaryFile() as request:
            request.write(_pickled((os.getpid(), ctx.prec, call)))
            request.seek(0)
            child = subprocess.Popen(
                command, stdin=request, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
    except OSError:  # Python is embedded in another program, or may start no process
        return call()
    with child:
        try:
            reply = None
            while reply is None:
                with suppress(subprocess.TimeoutExpired):
                    reply, _ = child.communicate(timeout=_POLL_SECONDS)
                check_clock()
        finally:
            child.kill()
            child.wait()
    if child.returncode:
        return call()  # which shows the error, if the child met one
    result: _Result = pickle.loads(reply)
    return result


def interruptible(ball: arb, method: str, *arguments: int) -> arb:
    """Call a method of the gamma family, which takes many seconds at tens of thousands of digits."""
    call = partial(methodcaller(method, *arguments), ball)
    result: arb = in_child(call) if ctx.prec > _QUICK_GAMMA_BITS and ball.is_finite() else call()
    return result


def end_with_parent(parent: int) -> None:
    """Have Linux end this process when its parent ends, even during a long call into FLINT."""
    import ctypes

    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _serve() -> None:
    import pickle

    parent, bits, call = pickle.load(sys.stdin.buffer)
    if sys.platform == "linux":
        end_with_parent(parent)
    sys.stdout.buffer.write(_pickled(at_precision(bits, call)))


def _pickled(value: object) -> bytes:
    import pickle

    def parts(ball: arb) -> tuple[Any, ...]:
        return arb, tuple(tuple(map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))

    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    pickler.dispatch_table = {arb: parts, acb: lambda ball: (acb, (ball.real, ball.imag))}
    pickler.dump(value)
    return stream.getvalue()
