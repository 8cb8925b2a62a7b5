"""One call in floats: a piece of the grid at a time, by a formula on arrays first and then point by point."""

import cmath
import inspect
import math
from collections.abc import Callable, Sequence
from functools import partial, wraps
from itertools import repeat
from operator import is_
from typing import Any

import numpy as np
from flint import arb

from qfuncs._calling.arguments import is_formal
from qfuncs._calling.arrays import as_arrays, check_size, is_array, read_array
from qfuncs._calling.evaluate import OtherPrecision, Routes, enclosure
from qfuncs._calling.near_misses import Watch, warn_caller
from qfuncs._calling.quick import enclose_quickly
from qfuncs._core.errors import DomainError, PoleError, PrecisionError
from qfuncs._core.exact import Ball, Scalar, is_exact, to_ball
from qfuncs._core.precision import at_precision, prove
from qfuncs._core.sharing import sharing
from qfuncs.fp._ball_array import IS_AVAILABLE, BallArray
from qfuncs.fp._formulas import FORMULAS, Formula

# Few enough points to keep the temporary arrays small, and enough to make numpy's calls worthwhile.
_PIECE = 2048
_FEWEST_FOR_FORMULA = 32
_DIGITS = 17
_BITS = 77
_UNDERFLOW = arb((1, -1100))


def in_floats(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return the form of a public function that gives floats."""
    signature = inspect.signature(function)
    if "dps" not in signature.parameters:
        return function

    @wraps(function, assigned=("__name__", "__qualname__"), updated=())
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        if unknown := keywords.keys() & {"dps", "exact"}:
            raise TypeError(f"fp.{function.__name__} gives floats, and takes no {unknown.pop()}")
        if function.__name__ == "contour_integral":  # it has no arrays, and no poles to pass over
            return np.complex128(complex(function(*arguments, **keywords, dps=_DIGITS)))
        has_formula = IS_AVAILABLE and not keywords.get("regularized")
        return function(
            *arguments, **keywords, dps=_Floats(FORMULAS.get(function.__name__) if has_formula else None)
        )

    kept = [parameter for name, parameter in signature.parameters.items() if name not in ("dps", "exact")]
    wrapper.__signature__ = inspect.Signature(kept)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: function.__annotations__[parameter.name] for parameter in kept}
    wrapper.__module__, wrapper.__doc__ = "qfuncs.fp", _float_docstring(function)
    return wrapper


def _float_docstring(function: Callable[..., Any]) -> str:
    """Return the function's definition without its examples, which show proved digits."""
    paragraphs = inspect.cleandoc(function.__doc__ or "").partition(">>>")[0].strip().split("\n\n")
    if len(paragraphs) > 1 and paragraphs[-1].endswith(":"):  # it leads in to the examples
        paragraphs.pop()
    note = f"This is ``qfuncs.{function.__name__}`` in floats, so it takes neither ``dps`` nor ``exact``."
    return "\n\n".join([*paragraphs, note])


class _Floats(OtherPrecision):
    def __init__(self, formula: Formula | None) -> None:
        self._formula = formula
        self._refusal: Exception | None = None

    def evaluate(self, routes: Routes, arguments: dict[str, Any]) -> Any:
        if routes.quick:
            ball = at_precision(_BITS, partial(enclose_quickly, routes.quick, arguments.values()))
            if ball is not None and _is_tight(ball):
                return np.float64(float(ball)) if type(ball) is arb else np.complex128(_rounded(ball))
        self._routes, self._watch = routes, Watch(list(arguments))
        if any(map(is_array, arguments.values())):
            result = sharing(lambda: self._grid(arguments))
        else:
            given = list(arguments.values())
            result = np.array(
                at_precision(_BITS, lambda: self._point(given, list(map(self._read, given, arguments))))
            )[()]
        if self._refusal:
            warn_caller(f"nan stands for a value that was refused: {self._refusal}", RuntimeWarning)
        return result

    def _grid(self, arguments: dict[str, Any]) -> Any:
        arrays, shape = as_arrays(arguments)
        arrays = {name: _numeric_if_exact(array) for name, array in arrays.items()}
        check_size(math.prod(shape), "the result")
        # Arrays of machine numbers are read as they are needed, and all others now.
        numbers = {
            name: read_array(array, name, self._read)
            for name, array in arrays.items()
            if not _is_numeric(array)
        }
        is_complex_ = any(array.dtype.kind == "c" for array in arrays.values())
        result = np.zeros(shape, complex if is_complex_ else float)
        axes = _axes_by_q(np.broadcast_to(arrays.get("q", 0), shape))

        def piece(array: Any, start: int) -> Any:
            return np.broadcast_to(array, shape).transpose(axes).flat[start : start + _PIECE]

        for start in range(0, result.size, _PIECE):
            given = {name: piece(array, start) for name, array in arrays.items()}
            values = self._piece(given, {name: piece(array, start) for name, array in numbers.items()})
            if values.dtype.kind != result.dtype.kind:
                result = result.astype(complex, copy=False)
            result.transpose(axes).flat[start : start + _PIECE] = values
        return result

    def _piece(self, given: dict[str, Any], numbers: dict[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            values, pending = self._by_formula(given, numbers)
        if "q" in given.keys() - numbers.keys():
            pending = pending[np.argsort(given["q"][pending], kind="stable")]
        rows = zip(*(column[pending] for column in given.values()), strict=True)
        columns = [
            numbers[name][pending]
            if name in numbers
            else map(self._read, column[pending].tolist(), repeat(name))
            for name, column in given.items()
        ]
        rest = np.array(at_precision(_BITS, lambda: list(map(self._point, rows, zip(*columns, strict=True)))))
        values = values.astype(np.result_type(values, rest), copy=False)
        values[pending] = rest
        return values

    def _by_formula(self, given: dict[str, Any], numbers: dict[str, Any]) -> tuple[Any, Any]:
        """Return the values, and the positions of those that are not yet proved."""
        count = len(next(iter(given.values())))
        values, is_done = np.zeros(count), np.zeros(count, bool)
        # An argument that is not a machine number can join a formula only if it is one rational throughout.
        is_usable = all(
            is_exact(column[0]) and all(map(is_, column, repeat(column[0]))) for column in numbers.values()
        )
        if self._formula and "q" in given and is_usable and count >= _FEWEST_FOR_FORMULA:
            constants = {name: BallArray.around(column[0]) for name, column in numbers.items()}
            # The number of terms depends on |q|, so the points are taken in groups by octaves of log|q|.
            octaves = np.zeros(count) if "q" in numbers else _octaves(given["q"])
            for name in given.keys() - numbers.keys():  # a formula need not use every argument
                octaves[~np.isfinite(given[name])] = np.nan
            for octave in np.unique(octaves[np.isfinite(octaves)]):
                group = np.flatnonzero(octaves == octave)
                balls = self._formula(
                    {name: constants.get(name) or _balls(column[group]) for name, column in given.items()}
                )
                if balls:
                    values = values.astype(complex if balls.is_complex else values.dtype, copy=False)
                    values[group], is_done[group] = balls.mid, balls.is_tight()
        return values, np.flatnonzero(~is_done)

    def _read(self, value: Any, name: str) -> Any:
        """Read an argument as ``qfuncs`` does, but let nan and the infinities through as nan."""
        if is_formal(value):
            raise DomainError(f"{name} must be a number: qfuncs.fp takes no polynomial, series or symbol")
        try:
            return self._routes.read(value, name)
        except DomainError:
            if isinstance(value, (float, complex, np.inexact)) and not cmath.isfinite(value):
                return math.nan
            raise

    def _point(self, given: Sequence[Any], numbers: Sequence[Any]) -> float | complex:
        if float in map(type, numbers):
            return math.nan
        self._watch.run(self._routes.watch, given, numbers)
        try:
            compute = enclosure(self._routes, self._watch.names, numbers, _DIGITS)
            ball = to_ball(compute())
            if not _is_tight(ball):
                ball = _refined(compute)
        except PoleError as pole:
            return pole.limit
        except (DomainError, PrecisionError) as refusal:
            self._refusal = self._refusal or refusal
            return math.nan
        return _rounded(ball)


def _is_tight(ball: Ball) -> bool:
    return ball.is_finite() and ball.rel_accuracy_bits() > 55


def _rounded(ball: Ball) -> float | complex:
    if isinstance(ball, arb):
        return float(ball)
    return complex(*(0.0 if part.contains(0) else float(part) for part in (ball.real, ball.imag)))


def _refined(compute: Callable[[], Scalar]) -> Scalar:
    """Return a tight ball, or 0 for one that lies below the least float."""
    ball: Scalar = None

    def unless_underflow() -> Scalar:
        nonlocal ball
        ball = to_ball(compute())
        if ball.abs_upper() < _UNDERFLOW:
            ball *= 0
        return ball

    prove(unless_underflow, _DIGITS, guard=_BITS)
    return ball


def _is_numeric(array: Any) -> bool:
    return type(array) is np.ndarray and array.dtype.kind in "iufc" and np.can_cast(array.dtype, complex)


def _numeric_if_exact(array: Any) -> Any:
    """Return an array of objects as one of machine numbers, if that changes none of them."""
    if array.dtype != object:
        return array
    kinds = set(map(type, array.flat))
    if kinds <= {float, complex, int, np.float64, np.complex128} and (
        int not in kinds or all(type(x) is not int or abs(x) <= 2**53 for x in array.flat)
    ):
        return array.astype(complex if kinds & {complex, np.complex128} else float)
    return array


def _octaves(q: Any) -> Any:
    """Return equal labels for q that lie on the same side of the unit circle, at about the same distance."""
    logarithm = np.log(np.abs(q).astype(float))
    return np.sign(logarithm) * (np.ceil(np.log2(np.abs(logarithm))).clip(-20, 0) - 1)


def _axes_by_q(q: Any) -> list[int]:
    """Return the axes with those along which q is constant last, so that equal q come together."""

    def is_constant(axis: int) -> bool:
        rows = np.moveaxis(q, axis, 0)
        return not rows.strides[0] or (q.dtype != object and bool((rows == rows[:1]).all()))

    return sorted(range(q.ndim), key=is_constant)


def _balls(column: Any) -> BallArray:
    """Return one ball for a constant column, since a formula then does the work for it only once."""
    return BallArray.of(column[:1] if (column == column[0]).all() else column)
