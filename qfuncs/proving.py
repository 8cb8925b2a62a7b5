"""What a proved function is built from: exact input, the precision loop, and the numbers between them."""

from qfuncs._core.exact import (
    Ball,
    ComplexRational,
    Exact,
    Field,
    Number,
    Operand,
    Scalar,
    denominator,
    height,
    is_exact,
    q_exponent,
    to_ball,
)
from qfuncs._core.parsing import abbreviate
from qfuncs._core.precision import MAX_DPS, at_precision, prove, prove_all, target_bits
from qfuncs._core.reading import read_exact, read_integer, read_number
from qfuncs._core.results import to_mpq, to_table
from qfuncs.ball._support.arithmetic import integer_power, norm, powers, widen

__all__ = [
    "MAX_DPS",
    "Ball",
    "ComplexRational",
    "Exact",
    "Field",
    "Number",
    "Operand",
    "Scalar",
    "abbreviate",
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
    "to_table",
    "widen",
]


def __dir__() -> list[str]:
    return __all__
