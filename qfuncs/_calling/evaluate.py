"""What every public function does around its kernels: read, broadcast, warn, prove, convert.

A public function hands ``evaluate`` its routes and its numeric arguments by name::

    def qthing(x, q, *, dps=None, exact=False):
        return evaluate(Routes(ball.qthing, rational_qthing), {"x": x, "q": q}, dps, exact)

A kernel gets the arguments by position. Anything that is not to be read as a number is bound with a lambda,
and a list of parameters is spread by ``spread``. If an argument is an array, the result is a table. Its
entries are computed grouped by the argument named ``"q"``, so that work kept by ``shared`` is done once.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias, cast

from flint import fmpq

from qfuncs._calling.arguments import Formal, bind, is_formal, read_argument, with_exact_powers
from qfuncs._calling.arrays import broadcast, is_array
from qfuncs._calling.near_misses import Watch
from qfuncs._calling.quick import PLAIN_TYPES, QuickKernel, enclose_quickly
from qfuncs._core.exact import ComplexRational, Scalar
from qfuncs._core.precision import in_one_pass, prove, target_bits
from qfuncs._core.reading import is_infinity, read_integer
from qfuncs._core.results import to_mpq
from qfuncs._core.sharing import sharing
from qfuncs.typing import ArrayLike, Inexact, IntegerLike, NumberLike, QPower, Rational, Table

# In the signature of a public function: arguments that broadcast, and what comes back.
Numbers: TypeAlias = NumberLike | QPower | ArrayLike
Integers: TypeAlias = IntegerLike | ArrayLike
Variables: TypeAlias = Numbers | Formal
Result: TypeAlias = Inexact | Table
AnyResult: TypeAlias = Inexact | Rational | Table | Formal

Kernel: TypeAlias = Callable[..., Scalar]

EXACT_TYPES = frozenset([fmpq, ComplexRational])


class Routes(NamedTuple):
    """The kernels of one function."""

    ball: Kernel  # takes exact numbers and balls, and gives a ball
    exact: Kernel | None = None  # takes exact numbers, and gives one
    formal: Kernel | None = None  # takes polynomials and power series, each as a ``Quotient``
    watch: Callable[..., None] | None = None  # takes a ``Watch`` and then the arguments
    read: Callable[[Any, str], Any] = read_argument
    quick: QuickKernel | None = None  # tried first, for plain scalars
    is_zero: Callable[..., bool] | None = None  # takes the arguments as read, if the ball holds 0


class OtherPrecision:
    """What may stand in for ``dps`` in order to take a call over, as ``qfuncs.fp`` does."""

    def evaluate(self, routes: Routes, arguments: dict[str, Any]) -> AnyResult:
        raise NotImplementedError


def evaluate(routes: Routes, arguments: dict[str, Any], dps: Any, exact: bool = False) -> AnyResult:
    """Return the function's value in the form that its arguments, ``dps`` and ``exact`` call for."""
    result: AnyResult
    if isinstance(dps, OtherPrecision):
        result = dps.evaluate(routes, arguments)
        return result
    if routes.quick and not exact:
        value = in_one_pass(partial(enclose_quickly, routes.quick, arguments.values()), dps)
        if value is not None:
            return value
    if not PLAIN_TYPES.issuperset(map(type, arguments.values())) and any(map(is_array, arguments.values())):
        target_bits(dps)  # an empty array would let a bad dps pass
        one = partial(_evaluate_one, routes, Watch(list(arguments)), dps, exact)
        result = sharing(lambda: broadcast(one, arguments, routes.read))
    else:
        given = list(arguments.values())
        numbers = list(map(routes.read, given, arguments))
        result = _evaluate_one(routes, Watch(list(arguments)), dps, exact, given, numbers)
    return result


def evaluate_inexactly(routes: Routes, arguments: dict[str, Any], dps: Any) -> Result:
    """Do as ``evaluate`` does, for a function that has a ball kernel alone."""
    return cast("Result", evaluate(routes, arguments, dps))


def _evaluate_one(
    routes: Routes, watch: Watch, dps: Any, exact: bool, given: Sequence[Any], numbers: list[Any]
) -> Any:
    if not EXACT_TYPES.issuperset(map(type, numbers)) and any(map(is_formal, numbers)):
        from qfuncs._calling.formal import evaluate_formally

        return evaluate_formally(routes.formal, watch.names, numbers, target_bits(dps))
    watch.run(routes.watch, given, numbers)
    if exact and routes.exact:
        target_bits(dps)  # a bad dps is an error even where it has no effect
        value = routes.exact(*with_exact_powers(watch.names, numbers))
        return value if isinstance(value, ComplexRational) else to_mpq(value)
    return prove(enclosure(routes, watch.names, numbers, dps), dps)


def enclosure(routes: Routes, names: Sequence[str], numbers: Sequence[Any], dps: Any) -> Callable[[], Scalar]:
    """Return the call that encloses the value at flint's current precision."""
    if EXACT_TYPES.issuperset(map(type, numbers)):
        compute: Callable[[], Scalar] = partial(routes.ball, *numbers)
    else:
        compute = bind(routes.ball, names, list(numbers), target_bits(dps))
    untried = routes.is_zero

    def or_zero() -> Scalar:
        nonlocal untried
        ball = compute()
        if untried and ball.is_finite() and ball.contains(0) and not ball.is_zero():
            is_zero, untried = untried, None
            return ball * 0 if is_zero(*numbers) else ball
        return ball

    return or_zero if untried else compute


def check_maxterms(maxterms: object) -> None:
    """Validate mpmath's ``maxterms``. It has no effect, since the error bound fixes the number of terms."""
    if maxterms is not None and not is_infinity(maxterms):
        read_integer(maxterms, "maxterms", 1, 10**100)
