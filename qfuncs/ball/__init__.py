"""The q-functions on Arb balls at flint's current precision, for building proofs on."""

from qfuncs.ball._pochhammer import QPochhammer, qexp_big, qexp_small, qpochhammer
from qfuncs.ball._trapezoid import TrapezoidRule

__all__ = ["QPochhammer", "TrapezoidRule", "qexp_big", "qexp_small", "qpochhammer"]
