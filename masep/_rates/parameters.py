"""The ends as papers give them: by the parameters a, b, c and d, or by the densities of two reservoirs."""

from typing import Any, Generic, NamedTuple, TypeVar

from flint import fmpq

from masep._core.reading import read_rate
from qfuncs import DomainError
from qfuncs.proving import read_exact

_Number = TypeVar("_Number", covariant=True)


class BoundaryParameters(NamedTuple, Generic[_Number]):
    """The parameters a and c of the left end, and b and d of the right end."""

    a: _Number
    b: _Number
    c: _Number
    d: _Number


BoundaryParameters.__module__ = "masep"


def rates_from_parameters(*, q: Any, a: Any, b: Any, c: Any, d: Any, p: Any) -> dict[str, fmpq]:
    rates = {"q": read_rate(q, "q"), "p": read_rate(p, "p")}
    if not (bias := rates["p"] - rates["q"]):
        raise DomainError("q must differ from p, or a, b, c and d do not set the rates; give the densities")
    for ahead, back, given in (("alpha", "gamma", {"a": a, "c": c}), ("beta", "delta", {"b": b, "d": d})):
        (x, first), (y, second) = ((name, _read_real(value, name)) for name, value in given.items())
        if first * second > 0 or (1 + first) * (1 + second) * bias <= 0:
            allowed = f"-1 < {y} <= 0, as q < p" if bias > 0 else f"{y} < -1, as q > p"
            raise DomainError(
                f"{x} = {first} and {y} = {second} give no valid rates; take {x} >= 0 and {allowed}"
            )
        rates[ahead] = bias / ((1 + first) * (1 + second))
        rates[back] = -first * second * rates[ahead]
    return rates


def rates_from_densities(*, q: Any, left: Any, right: Any, p: Any) -> dict[str, fmpq]:
    q, p = read_rate(q, "q"), read_rate(p, "p")
    left, right = _read_real(left, "left"), _read_real(right, "right")
    for name, density in (("left", left), ("right", right)):
        if not 0 <= density <= 1:
            raise DomainError(f"{name} must be a density from 0 to 1, not {density}")
    ends = {"alpha": p * left, "gamma": q * (1 - left), "beta": p * (1 - right), "delta": q * right}
    return {"q": q, "p": p, **ends}


def _read_real(value: object, name: str) -> fmpq:
    number = read_exact(value, name, decimal_floats=True)
    if not isinstance(number, fmpq):
        raise DomainError(f"{name} must be a real number, not {number}")
    return number
