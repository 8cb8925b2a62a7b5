import sys
from typing import Any

from masep._catalogue.arguments import NameList
from masep._catalogue.base import Quantity, Question
from masep._catalogue.models import CLASS_NAMES, name_of, parameters_of

SYMBOLS = NameList(
    "symbols", "The parameters that stay symbols in polynomial, such as q,xi.", metavar="NAMES", default="q"
)
_CHECKED_XI = "2/3"


class Polynomial(Quantity):
    """Z_L as a formula in some of the parameters, with the model's values for the others."""

    arguments = (SYMBOLS,)
    is_weight = True

    def compute(self, asked: Question) -> str:
        return formula_text(self._formula(asked))

    def _formula(self, asked: Question) -> Any:
        from masep import symbolic
        from qfuncs import DomainError

        rates = parameters_of(asked.model)
        ratios = {f"r_{j}": ratio for j, ratio in enumerate(rates.pop("r", ()), start=1)}
        values = rates | {"xi": 1} | ratios
        for name in asked.arguments.get("symbols", SYMBOLS.default).split(";"):
            if name not in values:
                raise DomainError(f"a symbol must be one of {', '.join(values)}, not {name!r}")
            values[name] = name
        xi = values.pop("xi")
        if ratios:
            values["r"] = [values.pop(name) for name in ratios]
        formulas = getattr(symbolic, CLASS_NAMES[name_of(asked.model)])(**values)
        return formulas.partition_function(asked.length, xi, **self.normalisation(asked))

    def logged(self, columns: object) -> list[str]:
        return []

    def checked(self, asked: Question) -> Any:
        from gmpy2 import mpq

        formula = self._formula(asked.but(arguments={"symbols": "q;xi"}))
        from sympy import Rational

        at = {"q": asked.model.q, "xi": mpq(_CHECKED_XI)}
        value = formula.xreplace(
            {
                symbol: Rational(*map(int, at[symbol.name].as_integer_ratio()))
                for symbol in formula.free_symbols
            }
        )
        return mpq(value.p, value.q)

    def twin(self, asked: Question) -> Any:
        from masep import enumeration

        return enumeration.partition_function(
            asked.model, asked.length, _CHECKED_XI, **self.normalisation(asked)
        )


def formula_text(formula: Any, *, latex: bool = False) -> str:
    """Write a SymPy expression, even if it has integers longer than Python prints by default."""
    import sympy

    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return str(sympy.latex(formula) if latex else formula)
    finally:
        sys.set_int_max_str_digits(limit)


QUANTITY = Polynomial()
