"""What turns a formula of the q-Askey scheme into a public function, for balls, rationals and polynomials."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial, wraps
from typing import Any, NamedTuple

from flint import acb, ctx, fmpq

from qfuncs import ball
from qfuncs._calling.arguments import bind
from qfuncs._calling.evaluate import AnyResult, Integers, Routes, Variables, evaluate
from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Scalar, to_ball
from qfuncs._core.reading import read_integer
from qfuncs._formal import formulas
from qfuncs._formal.limits import removed, vanishes
from qfuncs._functions.scheme_lattices import watch_lattices
from qfuncs.ball._hyper import cases
from qfuncs.ball._polynomials.askey_wilson import MAX_DEGREE, rational_askey_wilson, read_degree
from qfuncs.ball._products.pochhammer import rational_qpochhammer
from qfuncs.ball._support.arithmetic import typed_like
from qfuncs.ball._support.exact_powers import power_of_q
from qfuncs.ball._support.powers_of_q import exponent
from qfuncs.typing import IntegerLike

_INTEGERS = ("n", "N")


class Arithmetic(NamedTuple):
    """The steps in which the three kinds of number differ."""

    power: Callable[[Scalar, Scalar], Scalar]
    pochhammer: Callable[[Scalar, Scalar, int], Scalar]
    askey_wilson: Callable[..., Scalar]
    terminating: Callable[[list[Scalar], list[Scalar], Scalar, Scalar, int], Scalar]
    phase: Callable[[Scalar], Scalar]  # exp(iφ)
    lift: Callable[[Scalar], Scalar] = lambda x: x  # into this kind of number

    def series(self, n: int, upper: list[Scalar], lower: list[Scalar], q: Scalar, z: Scalar) -> Scalar:
        """Return the basic hypergeometric series with these parameters and the further upper one q^−n."""
        return self.terminating([self.power(q, -n), *upper], lower, q, z, n)


def _rational_phase(phi: Scalar) -> fmpq:
    if phi != 0:
        raise DomainError("phi must be 0 for an exact or a formal result, since exp(iφ) is not rational")
    return fmpq(1)


_BALLS = Arithmetic(
    lambda q, x: power_of_q(q, exponent(x, "an exponent")),
    ball.qpochhammer,
    ball.askey_wilson,
    cases.terminating_qhyper,
    lambda phi: (acb(0, 1) * to_ball(phi)).exp(),
    to_ball,
)
_RATIONALS = Arithmetic(
    formulas.power,
    rational_qpochhammer,
    rational_askey_wilson,
    cases.rational_terminating_qhyper,
    _rational_phase,
)
_FORMAL = Arithmetic(
    formulas.power, formulas.qpochhammer, formulas.askey_wilson, formulas.terminating_qhyper, _rational_phase
)


def family(formula: Callable[..., Scalar]) -> Callable[..., AnyResult]:
    """Return the public function for ``formula(arithmetic, n, x, …, q)``, with its name and docstring."""
    names = formula.__code__.co_varnames[1 : formula.__code__.co_argcount]

    def read(numbers: Sequence[Scalar]) -> dict[str, Any]:
        named = dict(zip(names, numbers, strict=True))
        named["n"] = n = read_degree(named["n"])
        if "N" in named:
            named["N"] = read_integer(named["N"], "N", n, MAX_DEGREE)
        return named

    def literally(arithmetic: Arithmetic, *numbers: Scalar) -> Scalar:
        named = read(numbers)
        return formula(arithmetic, **named) if named["n"] else fmpq(1)

    def kernel(arithmetic: Arithmetic, *numbers: Scalar) -> Scalar:
        with suppress(ZeroDivisionError):
            return literally(arithmetic, *numbers)
        if (limit := removed(partial(formula, _FORMAL), read(numbers))) is not None:
            return limit
        raise PoleError(
            f"the series that defines {formula.__name__} divides by 0 here: q or a parameter is 0, "
            "q is a root of unity, or a lower parameter is q^−k with k < n"
        )

    def is_zero(*numbers: Scalar) -> bool:
        try:  # where the value is a limit in a parameter, the limit in q may be another
            bind(partial(literally, _BALLS), names, list(numbers), ctx.prec)()
        except ZeroDivisionError:
            return False
        return vanishes(partial(literally, _FORMAL), *numbers)

    routes = Routes(
        lambda *numbers: typed_like(kernel(_BALLS, *numbers), *numbers),
        partial(kernel, _RATIONALS),
        partial(kernel, _FORMAL),
        partial(watch_lattices, formula.__name__),
        is_zero=is_zero,
    )
    signature = _signature(names)

    @wraps(formula, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
    def function(*arguments: Any, **keywords: Any) -> AnyResult:
        given = signature.bind(*arguments, **keywords).arguments
        dps, exact = given.pop("dps", None), given.pop("exact", False)
        return evaluate(routes, given, dps, exact)

    function.__signature__ = signature  # type: ignore[attr-defined]
    function.__annotations__ = {name: Integers if name in _INTEGERS else Variables for name in names}
    function.__annotations__ |= {"dps": IntegerLike | None, "exact": bool, "return": AnyResult}
    return function


def _signature(names: Sequence[str]) -> inspect.Signature:
    parameter = inspect.Parameter
    return inspect.Signature(
        [
            *(
                parameter(
                    name,
                    parameter.POSITIONAL_OR_KEYWORD,
                    annotation="Integers" if name in _INTEGERS else "Variables",
                )
                for name in names
            ),
            parameter("dps", parameter.KEYWORD_ONLY, default=None, annotation="IntegerLike | None"),
            parameter("exact", parameter.KEYWORD_ONLY, default=False, annotation="bool"),
        ],
        return_annotation="AnyResult",
    )
