"""How the time for Z_L grows with L, the digits, N and q, and the time of the main command."""

import subprocess
import sys

from benchmarks.peers import DIGITS, PHASES
from benchmarks.timing import first_cases_in_rehearsal
from masep import Model

RATES = PHASES["maximal current"]


def time_length(L, phase):
    Model(**PHASES[phase]).partition_function(L, dps=DIGITS)


def time_digits(dps):
    Model(**RATES).partition_function(10**6, dps=dps)


def time_species(N):
    Model(**RATES, r=["2/3"] * (N - 2)).partition_function(10**6, dps=DIGITS)


def time_q(q):
    Model(**{**RATES, "q": q}).partition_function(10**6, dps=DIGITS)


def time_q_on_a_longer_lattice(q):
    Model(**{**RATES, "q": q}).partition_function(10**9, dps=DIGITS)


def time_zeros():
    Model(**RATES).zeros(200, dps=DIGITS)


def time_main_command():
    """Start-up included."""
    options = [f"--{name}={rate}" for name, rate in PHASES["high density"].items()]
    command = [sys.executable, "-m", "masep", "z", "-L", "1000000", *options, "--digits", str(DIGITS)]
    subprocess.run(command, check=True, capture_output=True)


time_length.params, time_length.param_names = ([100, 10**3, 10**6, 10**18], list(PHASES)), ["L", "phase"]
time_digits.params, time_digits.param_names = [15, 50, 200, 1000], ["digits"]
time_species.params, time_species.param_names = [3, 10, 100], ["N"]
time_q.params, time_q.param_names = ["1/10", "0.9", "0.99"], ["q"]
time_q_on_a_longer_lattice.params, time_q_on_a_longer_lattice.param_names = ["0.99", "0.999"], ["q"]

first_cases_in_rehearsal(globals())
