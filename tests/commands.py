"""Running the command line, in this process or as a real one."""

import io
import shlex
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from masep._cli import main

RATES = "--q 1/2 --alpha 3/5 --gamma 3/10 --beta 7/10 --delta 1/10"
MODEL = {"q": "1/2", "alpha": "3/5", "gamma": "3/10", "beta": "7/10", "delta": "1/10"}


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def masep(line):
    """Run ``masep`` with the arguments in ``line``."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(shlex.split(line, comments=True))
    return Outcome(status, out.getvalue(), err.getvalue())


def output(line):
    """Return what a command that must succeed quietly prints."""
    status, out, err = masep(line)
    assert (status, err) == (0, "")
    return out


def refusal(line):
    """Return the one line with which a command must refuse bad input."""
    status, out, err = masep(line)
    assert (status, out, err.count("\n")) == (2, "", 1), err
    return err


def process_arguments(line):
    return [sys.executable, "-m", "masep", *shlex.split(line)]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)
