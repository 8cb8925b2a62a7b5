"""What a proved function is built from: exact input, the precision loop, and the numbers between them."""

from qfuncs._exact import (
    Ball,
    ComplexRational,
    Exact,
    Number,
    Scalar,
    denominator,
    height,
    is_exact,
    q_exponent,
    to_ball,
)
from qfuncs._precision import MAX_DPS, at_precision, prove, prove_all, target_bits
from qfuncs._reading import read_exact, read_integer, read_number
from qfuncs._results import to_mpq
from qfuncs.ball._arithmetic import integer_power, norm, powers, widen

__all__ = [
    "MAX_DPS",
    "Ball",
    "ComplexRational",
    "Exact",
    "Number",
    "Scalar",
    "at_precision",
    "denominator",
    "height",
    "integer_power",
    "is_exact",
    "norm",
    "powers",
    "prove",
    "prove_all",
    "q_exponent",
    "read_exact",
    "read_integer",
    "read_number",
    "target_bits",
    "to_ball",
    "to_mpq",
    "widen",
]
