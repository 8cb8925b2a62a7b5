"""Numbers as people type them. Text is matched against a grammar and never evaluated."""

import re
from fractions import Fraction

from flint import fmpq, fmpz

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Exact, exact_complex

MAX_INPUT_DIGITS = 1_000_000
MAX_INPUT_BITS = MAX_INPUT_DIGITS * 10 // 3

_SPELLINGS = str.maketrans({"−": "-", "–": "-", "×": "*", "⁄": "/"})
_DIGIT_SEPARATOR = re.compile(r"(?<=\d)(?:_(?=\d)|\s(?=\d{3}(?!\d)))")
_PLAIN_DECIMAL = re.compile(r"(-?\d{1,300})\.(\d{1,300})", re.ASCII)
_DECIMAL = r"(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?\d++)?"
_POWER = rf"{_DECIMAL}(?:\^(?:[-+]?\d++|\([-+]?\d++\)))?"
_TERM = rf"{_POWER}(?:\*{_POWER})?(?:/{_POWER})?"
_NUMBER = re.compile(
    rf"(?P<real>[-+]?{_TERM})?(?:(?P<sign>(?(real)[-+]|[-+]?))(?:(?P<imag>{_TERM})\*?)?(?P<unit>[ij]))?",
    re.ASCII,
)


def abbreviate(value: object) -> str:
    """Return a value's text for an error message, with the middle of a long one left out."""
    # Python prints no integer of more than 4,300 digits, but flint does.
    if isinstance(value, (int, Fraction)) and not isinstance(value, bool):
        value = fmpq(value.numerator, value.denominator)
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except ValueError:
        text = f"this {type(value).__name__}"
    return text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}"


def too_long(name: str) -> DomainError:
    """Return the error for an input that is too long to hold exactly."""
    return DomainError(
        f"{name} is past the input limit: written out in full it must have at most "
        f"{MAX_INPUT_DIGITS:,} digits; use a smaller exponent or fewer digits"
    )


def parse_number(text: str, name: str) -> Exact:
    """Read an integer, decimal, power or fraction, or a complex number made of those, exactly."""
    if plain := _PLAIN_DECIMAL.fullmatch(text):  # the commonest input, at speed
        return fmpq(int(plain[1] + plain[2]), 10 ** len(plain[2]))
    if len(text) > 2 * MAX_INPUT_DIGITS:
        raise too_long(name)
    if "," in text:
        raise DomainError(
            f"{name} = {abbreviate(text)} must be one number, with no comma: write a decimal comma as a "
            "point (0.5), and group digits with underscores (1_000)"
        )
    spelled = _DIGIT_SEPARATOR.sub("", text.translate(_SPELLINGS).lower()).replace("**", "^")
    compact = "".join(spelled.split())
    if compact.startswith("(") and compact.endswith(")"):
        compact = compact[1:-1]
    # Closing the gap in "1 1/2" would change its meaning.
    match = None if re.search(r"[\d.]\s+[\d.]", spelled) else _NUMBER.fullmatch(compact)
    if not match or not compact:
        raise DomainError(
            f"{name} = {abbreviate(text)} is not a finite number: "
            "write it like 3, 0.25, 1/4, 1e-6, 10^6 or 2-1j"
        )
    try:
        real = _term(match["real"] or "0", name)
        imag = _term(match["sign"] + (match["imag"] or "1"), name) if match["unit"] else fmpq(0)
    except ZeroDivisionError:
        raise DomainError(f"{name} = {abbreviate(text)} divides by zero") from None
    return exact_complex(real, imag)


def _term(text: str, name: str) -> fmpq:
    product, _, divisor = text.lstrip("+-").partition("/")
    value = fmpq(-1 if text.startswith("-") else 1)
    for factor in product.split("*"):
        value *= _power(factor, name)
    return value / _power(divisor, name) if divisor else value


def _power(text: str, name: str) -> fmpq:
    decimal, _, exponent = text.partition("^")
    mantissa, _, scale = decimal.partition("e")
    whole, _, fraction = mantissa.partition(".")
    if len(whole) + len(fraction) > MAX_INPUT_DIGITS:
        raise too_long(name)
    base = fmpq(fmpz(whole + fraction), fmpz(10) ** len(fraction)) * _raise(fmpq(10), scale or "0", name)
    return _raise(base, exponent.strip("()") or "1", name)


def _raise(base: fmpq, exponent: str, name: str) -> fmpq:
    power = fmpz(exponent.lstrip("+"))
    # The height less one is a lower estimate of log2, so the limit refuses nothing that is within it.
    if abs(power) * max(base.height_bits() - 1, 1) > MAX_INPUT_BITS:
        raise too_long(name)
    return base ** int(power)
