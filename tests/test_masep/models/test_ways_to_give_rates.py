import csv
import pickle
import warnings
from itertools import product

import numpy as np
import pytest
from commands import output, refusal
from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from masep import DomainError, Model, Phase, RoundingWarning, SingleSpecies, enumeration
from masep.sweep import Summary, run


@pytest.mark.parametrize(("q", "p"), [("1/2", 1), (0, 2), (3, 2), (1, 1)])
def test_equal_densities_give_independent_sites(q, p):
    model = SingleSpecies.from_densities(q=q, p=p, left=0.3, right=0.3)
    for configuration, probability in enumeration.stationary_state(model, 3).items():
        assert probability == mpq(3, 10) ** sum(configuration) * mpq(7, 10) ** (3 - sum(configuration))


@pytest.mark.parametrize(("q", "c", "d"), [("1/2", "-1/3", "-1/4"), (0, 0, "-1/2"), (5, -2, "-3/2")])
def test_parameters_there_and_back(q, c, d):
    parameters = SingleSpecies.from_parameters(q=q, a=3, b="1/5", c=c, d=d, p=2).boundary_parameters(
        exact=True
    )
    assert parameters._asdict() == {"a": 3, "b": mpq(1, 5), "c": mpq(c), "d": mpq(d)}
    assert pickle.loads(pickle.dumps(parameters)) == parameters


def test_parameters_give_the_bulk_density():
    model = SingleSpecies(q="1/2", alpha="1/5", gamma="1/10", beta="1/4")
    assert abs(1 / (1 + model.boundary_parameters().a) - model.densities(10**20)[1]) < 1e-15
    with pytest.raises(DomainError, match="needs rational parameters"):
        model.boundary_parameters(exact=True)
    two = Model(q="1/2", alpha="1/4", gamma="1/2", beta="1/5", delta="1/15")
    assert two.boundary_parameters(exact=True) == (2, 2, mpq(-1, 3), mpq(-1, 6))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: SingleSpecies.from_densities(q=0, left=1.5, right=0), "left must be a density from 0 to 1"),
        (lambda: SingleSpecies.from_densities(q=0, left=1, right="1j"), "right must be a real number"),
        (lambda: SingleSpecies.from_parameters(q=1, a=1, b=1), "q must differ from p"),
        (lambda: SingleSpecies.from_parameters(q=0, a=1, b=1, d="1/2"), "take b >= 0 and -1 < d <= 0"),
        (lambda: SingleSpecies.from_parameters(q=0, a=-1, b=1), "a = -1 and c = 0 give no valid rates"),
        (lambda: SingleSpecies.from_parameters(q=2, a=1, b=1), "c < -1, as q > p"),
        (lambda: SingleSpecies(q=0, alpha=0, beta=1).boundary_parameters(), "must be above 0"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(DomainError, match=cause):
        call()


@pytest.mark.parametrize(
    ("call", "border"),
    [
        (lambda: SingleSpecies(q=0.7, alpha=(1 - 0.7) / 2, beta=(1 - 0.7) / 2), "a = 1"),
        (lambda: Model(q=0.9, alpha=(1 - 0.9) / 2, beta=(1 - 0.9) / 2), "a = 1"),
        (lambda: Model(q=0.999, alpha=1, beta=1).replace(beta=(1 - 0.999) / 2), "b = 1"),
        (lambda: Model(q=0.5, alpha=0.3, gamma=0.1 + 0.2, beta=1), "a = 1"),
        (lambda: SingleSpecies(q=0, alpha=np.float32(1 / 3), beta="1/3"), "a = b"),
        (lambda: SingleSpecies(p=0, q=1, alpha=0, beta=0, gamma=0.1 + 0.2, delta=0.3), "a = b"),
        (lambda: SingleSpecies(q=sum([0.1] * 3) / 0.3, alpha=1, beta=1), "of symmetric hopping"),
        (lambda: SingleSpecies.from_densities(q=0.5, left=1 - 0.7, right=0.7), "a = b"),
        (lambda: SingleSpecies.from_parameters(q=0.5, a=0.3 / 0.1, b=3), "a = b"),
    ],
)
def test_a_float_that_just_misses_a_border_warns(call, border):
    with pytest.warns(RoundingWarning, match=f"phase border {border}") as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


def test_no_warning_on_a_border_or_clear_of_one():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for q in (0.2, 0.7, 0.9):
            assert SingleSpecies.from_densities(q=q, left=0.5, right=0.5).phase == Phase.TRIPLE_POINT
        assert SingleSpecies(q=0.2, alpha=0.4, beta=0.4).phase == Phase.TRIPLE_POINT
        assert SingleSpecies(q=0, alpha="0.5000000000000001", beta=1).phase == Phase.MAXIMAL_CURRENT
        assert SingleSpecies(q=0, alpha=0.5 + 1e-12, beta=1).phase == Phase.MAXIMAL_CURRENT
        assert SingleSpecies(q=0, alpha=0.5 + 1e-16, beta=0.1).phase == Phase.HIGH_DENSITY
        assert SingleSpecies(q=0, alpha=0.7, beta=0.7 + 1e-16).phase == Phase.MAXIMAL_CURRENT
        assert SingleSpecies(q=0, alpha=1e-20, beta=2e-20).phase == Phase.LOW_DENSITY


@pytest.mark.parametrize(("q", "gamma"), [("1/2", "1/4"), ("1/2", "3/5"), (0, "1/2"), (2, "1/3")])
@pytest.mark.parametrize("k", [0, 1, 2])
def test_the_recipe_for_semipermeable_ends(q, gamma, k):
    L, entry, beta, delta = 4, fmpq(6, 5), fmpq(1, 3), fmpq(1, 7)
    states = [state for state in product(range(3), repeat=L) if state.count(1) == k]
    balance = fmpq_mat(len(states), len(states))
    for source, state in enumerate(states):
        moves = [
            ((2, *state[1:]), entry * (state[0] == 0)),
            ((*state[:-1], 0), beta * (state[-1] == 2)),
            ((*state[:-1], 2), delta * (state[-1] == 0)),
            *(
                (
                    (*state[:i], state[i + 1], state[i], *state[i + 2 :]),
                    1 if state[i] > state[i + 1] else fmpq(q),
                )
                for i in range(L - 1)
            ),
        ]
        for target, rate in moves:
            if rate:
                balance[states.index(target), source] += rate
                balance[source, source] -= rate
    for column in range(len(states)):  # the first equation gives way to the normalisation
        balance[0, column] = 1
    stationary = balance.inv()
    current = entry * sum(stationary[i, 0] for i, state in enumerate(states) if state[0] == 0)
    model = Model(q=q, alpha=entry - fmpq(gamma), gamma=gamma, beta=beta, delta=delta)
    assert model.coefficient(L - 1, k, exact=True) / model.coefficient(L, k, exact=True) == mpq(str(current))


def test_the_command_line():
    line = "observables -L 3 --model single --q 1/2 --exact"
    expected = output(f"{line} --alpha 1/4 --gamma 3/8 --beta 1/3 --delta 1/3")
    assert output(f"{line} --left 1/4 --right 2/3") == expected
    assert output(f"{line} --a 3 --b 2 --c -1/2 --d -1/2") == expected
    assert "Missing option '--right'" in refusal(f"{line} --left 1/4")
    assert "gamma and a exclude each other" in refusal(f"{line} --a 1 --b 1 --gamma 1")
    assert "add --model single" in refusal("z -L 3 --q 0 --a 1 --b 1")


def test_sweeps(tmp_path):
    def rows(name):
        return sorted(
            csv.DictReader((tmp_path / name).read_text().splitlines()), key=lambda row: row["point"]
        )

    line = f"sweep -o {tmp_path}/a.csv --model single --q 0.7 --left lin:0.2:0.4:3 --right 0.7 --workers 1"
    assert "3 computed" in output(f"{line} --quantity phase,parameters --exact")
    assert "3 resumed" in output(f"{line} --quantity phase,parameters --exact")
    assert [(row["left"], row["phase"], row["parameter_a"]) for row in rows("a.csv")] == [
        ("0.2", "low density", "4"),
        ("0.3", "coexistence", "7/3"),
        ("0.4", "high density", "3/2"),
    ]
    rest = {"model": "single", "q": 0.7, "quantities": "phase", "workers": 1, "overwrite": True}
    (tmp_path / "points.csv").write_text("a;b\n1;1\n0,5;2\n")
    assert run(tmp_path / "b.csv", points=tmp_path / "points.csv", **rest) == Summary(2, 2, 0, 0)
    assert [row["phase"] for row in rows("b.csv")] == ["triple point", "high density"]
    # Beside a rate of the ends, such columns are labels, as they are in stored sweeps.
    (tmp_path / "points.csv").write_text("alpha;beta;a;left\n1;1;1,250;x\n")
    run(tmp_path / "b.csv", points=tmp_path / "points.csv", **rest)
    assert [(row["a"], row["left"]) for row in rows("b.csv")] == [("1,250", "x")]
