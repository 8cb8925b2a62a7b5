import itertools
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import SIGNED, models, single_models

import masep
from masep import DomainError, PoleError, WorkLimitError, enumeration, symbolic

sympy = pytest.importorskip("sympy")
q, a, b, x = sympy.symbols("q a b x")


def rational(value):
    return sympy.Rational(int(value.numerator), int(value.denominator))


@settings(max_examples=60)
@given(st.one_of(single_models(), models(species=st.integers(2, 4))), SIGNED, st.data())
def test_against_the_master_equation(model, xi, data):
    is_single = model.N == 1
    names = ["q", "alpha", "beta", "gamma", "delta", *["p"] * is_single]
    numbers = {name: rational(getattr(model, name)) for name in names}
    numbers |= {f"r{j}": rational(ratio) for j, ratio in enumerate(getattr(model, "r", ()))}
    free = data.draw(st.sets(st.sampled_from(list(numbers)), max_size=3))
    arguments = {name: name if name in free else number for name, number in numbers.items()}
    ratios = [arguments.pop(f"r{j}") for j in range(model.N - 2)]
    formulas = symbolic.SingleSpecies(**arguments) if is_single else symbolic.Model(**arguments, r=ratios)
    labels = data.draw(st.lists(st.integers(0, model.N), min_size=1, max_size=3))
    L, unit = len(labels), {"pole_free": True} if is_single else {}
    point = {sympy.Symbol(name): number for name, number in numbers.items()} | {x: rational(xi)}
    for expression, expected in [
        (formulas.partition_function(L, "x", **unit), enumeration.partition_function(model, L, xi, **unit)),
        (formulas.weight(labels, **unit), enumeration.weights(model, L, **unit)[tuple(labels)]),
        (formulas.probability(labels), enumeration.stationary_state(model, L)[tuple(labels)]),
        (formulas.current(L), enumeration.currents(model, L)[-1]),
    ]:
        assert expression.xreplace(point) == rational(expected)


@pytest.mark.parametrize("kind", [symbolic.Model, symbolic.SingleSpecies])
def test_the_polynomials_in_q(kind):
    model = kind(q=q, alpha=1, beta=1)
    assert model.partition_function(0) == 1
    assert model.partition_function(4) == 42 + 45 * q + 25 * q**2 + 7 * q**3 + q**4
    # They count the permutations of L + 1 letters by their crossings, and those with none are Catalan's.
    z = model.partition_function(20)
    assert (z.subs(q, 1), z.subs(q, 0)) == (sympy.factorial(21), sympy.catalan(21))


def test_the_staircase_tableaux_are_counted():
    model = symbolic.SingleSpecies(q=q, alpha=a, beta=b, gamma="g", delta="d", p="p")
    polynomial = sympy.Poly(model.partition_function(4, pole_free=True))
    assert all(number.is_Integer and number > 0 for number in polynomial.coeffs())
    assert sum(polynomial.coeffs()) == 4**4 * sympy.factorial(4)
    assert polynomial.homogeneous_order() == 10


def test_the_usual_normalisation_and_its_pole():
    model = symbolic.SingleSpecies(q=q, alpha=a, beta="1/2", gamma=1, delta=b)
    numbers = masep.SingleSpecies(q=3, alpha=5, beta="1/2", gamma=1, delta=2)
    point = {q: 3, a: 5, b: 2}
    assert model.partition_function(3).subs(point) == rational(enumeration.partition_function(numbers, 3))
    assert model.weight([1, 0]).subs(point) == rational(enumeration.weights(numbers, 2)[1, 0])
    on_pole = symbolic.SingleSpecies(q=q, alpha=q * a, beta=1, gamma=a, delta=1)
    assert on_pole.current(2) == 0
    with pytest.raises(PoleError, match=r"pole for L > 1.*pole_free=True"):
        on_pole.partition_function(2)


def test_results_are_in_lowest_terms_and_in_sympys_own_order():
    model = symbolic.Model(q=q, alpha=a, beta="1/3", gamma="1/2 - a", delta=b)
    current = model.current(2)
    assert sympy.gcd(*sympy.fraction(current)).is_number
    polynomial = symbolic.SingleSpecies(q=q, alpha="-a", beta="1/2", gamma=b).partition_function(
        3, x, pole_free=True
    )
    for expression in (polynomial, *sympy.fraction(current)):
        assert expression == pickle.loads(pickle.dumps(expression)) == sympy.sympify(str(expression)).expand()
    assert (
        symbolic.SingleSpecies(q=q, alpha="(1-q)/3", beta="2*(1-q)/3").probability([1, 0]) == sympy.S(2) / 9
    )


def test_the_weights_add_up():
    model = symbolic.Model(q=q, alpha=1, beta=b, gamma=2, r=[(a, 2)])
    total = sum(model.weight(labels) for labels in itertools.product(range(4), repeat=2))
    assert sympy.cancel(total - model.partition_function(2)) == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(1 − q)/(1+q)", (1 - q) / (1 + q)),
        ("0.1*q^2 + 1e-2 + q**-1", q**2 / 10 + sympy.S(1) / 100 + 1 / q),
        ("gamma*E*I", sympy.Mul(*sympy.symbols("gamma E I"))),
        (0.3, sympy.S(3) / 10),
        (Fraction(2, 7), sympy.S(2) / 7),
        (0.1 * q, q / 10),
        (sympy.exp(-q) + sympy.sqrt(2), sympy.exp(-q) + sympy.sqrt(2)),
    ],
    ids=str,
)
def test_arguments(text, expected):
    z = symbolic.SingleSpecies(q=0, alpha=text, beta=1).partition_function(1, pole_free=True)
    assert sympy.simplify(z - 1 - expected) == 0


def test_a_complex_fugacity():
    assert symbolic.SingleSpecies(q=0, alpha=1, beta=1).partition_function(2, "1j") == 3 * sympy.I


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({"alpha": -1}, "alpha must be a real number above 0"),
        ({"alpha": "a - a"}, "alpha must be a real number above 0"),
        ({"alpha": "1j"}, "alpha must be a real number"),
        ({"q": 0, "alpha": "1/4", "gamma": "1/4"}, r"alpha \+ gamma must be at least 1 - q"),
        ({"alpha": "a", "gamma": "-a"}, "cannot all be at least 0"),
        ({"q": "exp(q)"}, "q = 'exp.q.' must be made of names, numbers"),
        ({"q": "q**q"}, "whole powers"),
        ({"q": "q +"}, "is not a finite number"),
        ({"q": "inf"}, "is not a finite number"),
        ({"q": sympy.oo}, "q must be a finite number or expression"),
        ({"q": None}, "q must be a number"),
        ({"q": "1/(q - q)"}, "divides by zero"),
        ({"q": "(1 + q)^1000000000"}, "q is too long"),
        ({"q": "(a + b + c + d + e + f)^40"}, "q is too long"),
        ({"r": [f"r{j}" for j in range(40)]}, "at most 20 symbols"),
        ({"r": "r"}, "r must be a list"),
    ],
)
def test_bad_rates(rates, message):
    with pytest.raises(DomainError, match=message):
        symbolic.Model(**{"q": "q", "alpha": 1, "beta": 1} | rates).partition_function(2)


def test_the_limits():
    model = symbolic.Model(q=q, alpha=a, beta=b, gamma="g", delta="d")
    for call in (model.partition_function, model.current, lambda L: model.weight([2, 1, 0] * (L // 3))):
        with pytest.raises(WorkLimitError, match="give more of the rates as numbers"):
            call(60)
    with pytest.raises(DomainError, match="L must be an integer from 0 to 200"):
        model.partition_function(10**6)
    with pytest.raises(DomainError, match=r"configuration\[1\] must be an integer from 0 to 2"):
        model.probability([0, 3])


def test_without_sympy_the_error_names_the_extra():
    script = (
        "import sys; sys.modules['sympy'] = None; import masep; masep.symbolic.Model(q=0, alpha=1, beta=1)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert 'pip install ".[symbolic]"' in done.stderr
