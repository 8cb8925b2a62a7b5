"""Each truncation of the words' routes, made so coarse that a missing term of its bound would show."""

from functools import cache, reduce
from itertools import product

import pytest
from flint import acb, arb, fmpq
from parameters import one_species, two_species

from masep import Model
from masep._algebra.estimates import log_step
from masep._algebra.matrices import closing_vector, left_step, right_step, site_matrix
from masep._algebra.normalisation import normalisation
from masep._core.arithmetic import dot
from masep._core.results import keep_exact
from masep._rates.fugacities import Fugacities
from masep._words import stretches
from masep._words.memories import ByContent, ByGaps
from masep._words.product import weigh
from masep._words.resolvent import sites
from masep._words.resolvent.cuts import Cuts
from masep._words.resolvent.interpolation import interpolate
from masep._words.resolvent.rules import Layout, Ring, bound, circle, ellipse
from masep._words.resolvent.space import Resolvent
from masep._words.resolvent.vectors import Ladder, Ratios, products
from masep._words.stretches import Letter
from masep._words.walk import _Walk
from masep._words.word import Run, word_of_events
from qfuncs.proving import at_precision, to_ball

FREE, MIDDLE = Letter(*map(fmpq, (1, 1, 1))), Letter(*map(fmpq, (0, 1, 0)))


def space_of(rates, L, bits, depth):
    return Resolvent(rates, L, Cuts(bits, depth, log_step(rates.q), fine=400, precision=400, work=None))


@cache
def exact_weights(rates, L, word, where=()):
    return weigh(_Walk(rates, L, keep_exact, 8), rates, L, word, where, keep_exact, 0)


def weighted(rates, start, length, *weights):
    return Run(start, length, Fugacities.by_label(rates, [fmpq(weight) for weight in weights]))


def assert_barely_covered(balls, expected):
    """The cuts, and not rounding, must make the radii."""
    for ball, value in zip(balls, expected, strict=True):
        value = arb(value)
        assert ball.contains(value)
        assert abs(ball.mid() - value) > 1e-50 * abs(value) and ball.rad() < 1e9 * abs(value)


@pytest.mark.parametrize(("bits", "depth"), [(14, 150), (110, 36)], ids=["nodes", "depth"])
@pytest.mark.parametrize(
    "model",
    [
        two_species("1/2", "1/3", "1/5"),
        two_species("1/2", 3, 5),
        two_species("1/2", "1/3", "7/10", 0, "-9/10"),
        one_species("1/2", 2, 4),
    ],
    ids=repr,
)
def test_a_word_with_a_window_and_marks(model, bits, depth, monkeypatch):
    monkeypatch.setattr("masep._words.resolvent.cuts._LEAST_LONG_IF_TILTED", 24)
    rates, L = model._rates, 80
    window = weighted(rates, 29, 26, 1, *["1/2"] * (model.N - 1), "6/5")
    word = (*word_of_events(rates, [(27, 1)]), window, *word_of_events(rates, [(55, 0)]))

    def check():
        balls = weigh(space_of(rates, L, bits, depth), rates, L, word, (), to_ball, 100)
        assert_barely_covered(balls, [exact_weights(rates, L, word)[0] * normalisation(rates, L)])

    at_precision(400, check)


def true_vectors(rates, m, size):
    """Return ⟨W|C^m and C^m|V⟩, for letters times 1 − q."""
    gap = 1 - rates.q
    matrix = site_matrix(rates, size + m + 2, keep_exact, hole=gap, xi=gap, zeta=gap)
    row = reduce(lambda row, _: left_step(row, matrix), range(m), [fmpq(1)])
    column = reduce(
        lambda column, _: right_step(matrix, column), range(m), closing_vector(rates, size + m, keep_exact)
    )
    return row + [fmpq(0)] * (size - len(row)), column


def distance(vector, true):
    gaps = (x - y for x, y in zip(vector.extended(len(true)).head, true, strict=True))
    return sum(gap * gap for gap in gaps).sqrt()


@pytest.mark.parametrize("is_row", [True, False])
@pytest.mark.parametrize(("q", "bits", "depth"), [("1/2", 10, 60), ("1/100", 70, 4)], ids=["nodes", "depth"])
def test_the_error_of_one_run_bounds_its_distance_in_norm(is_row, q, bits, depth):
    rates, m = two_species(q, "1/3", "3/5")._rates, 40

    def check():
        space, true = space_of(rates, 100, bits, depth), true_vectors(rates, m, 64)[not is_row]
        vector = space.power(space.left_end(0) if is_row else space.right_end(), Run(1, m, None), FREE)
        assert vector.error[-1] / 10**7 < distance(vector, true) < vector.error[-1]
        assert dot(true, true) < vector.size[-1] ** 2

    at_precision(400, check)


def test_the_cut_of_the_right_end_has_its_own_bound():
    rates = two_species("1/2", "1/3", "4/5", 0, "-1/3")._rates

    def check():
        vector = space_of(rates, 100, 50, 6).right_end()
        assert vector.error[-1] / 100 < distance(vector, true_vectors(rates, 0, 90)[1]) < vector.error[-1]

    at_precision(200, check)


@pytest.mark.parametrize("letter", [MIDDLE, Letter(*map(fmpq, (1, 0, 0)))], ids=["A", "E"])
@pytest.mark.parametrize("is_ladder", [True, False], ids=["on a ladder", "any sequence"])
def test_a_letter_bounds_the_rows_that_it_leaves_out(letter, is_ladder):
    """The vector is exact, so the whole error is that of the rows from the short depth on."""
    rates, x, depth = two_species("1/2", 2, "9/10", "-1/2", 0)._rates, fmpq(9, 10), 4
    gap = 1 - rates.q
    matrix = site_matrix(rates, 100, keep_exact, hole=letter.hole * gap, xi=letter.middle * gap)
    true = right_step(matrix, [x**n for n in range(80)])

    def check():
        space, ratios = (
            space_of(rates, 10**6, 50, depth),
            Ladder([arb(x)], False) if is_ladder else Ratios([acb(x)]),
        )
        head, tails = [arb(x**n) for n in range(depth)], {ratios: [acb(x**depth)]}
        stepped = space.operator(letter).step(
            space.right_end()._replace(head=head, tails=tails, error=[arb(0)])
        )
        assert stepped.error[-1] / 100 < distance(stepped, true) < stepped.error[-1]

    at_precision(200, check)


def test_a_letter_carries_the_error_that_it_finds():
    def check():
        space = space_of(two_species(0, 2, 0, 0, 0)._rates, 100, 50, 4)
        wrong = space.left_end(0)._replace(head=[arb(2)], error=[arb(1)])
        stepped, true = (space.operator(FREE).step(vector) for vector in (wrong, space.left_end(0)))
        assert stepped.error[-1] / 3 < distance(stepped, true.head) < stepped.error[-1]

    at_precision(60, check)


@pytest.mark.parametrize("decay", [0.2, 3])
def test_a_short_head_with_ladders_is_covered(decay):
    """With the top at b = 6 the sequences fall fast, but those of |V⟩ do not, unless they are on a ladder."""
    rates, L = two_species("3/4", "1/2", 6, "-1/2", "-9/10")._rates, 60
    word = word_of_events(rates, [(25, 1), (26, 0)])

    def check():
        space = Resolvent(rates, L, Cuts(150, 30, decay, fine=400, precision=400, work=None))
        (ball,) = weigh(space, rates, L, word, (), to_ball, 100)
        value = exact_weights(rates, L, word)[0] * normalisation(rates, L)
        assert ball.contains(value) and (ball.rad() < value / 10**4) == (decay == 3)

    at_precision(400, check)


@pytest.mark.parametrize(("row_error", "column_error"), [(1, 0), (0, 1), (1, 1)])
def test_a_product_counts_the_errors_of_both_vectors(row_error, column_error):
    def check():
        end = space_of(two_species(0, 0, 0, 0, 0)._rates, 100, 50, 4).left_end(0)
        row, column = (
            end._replace(head=[arb(1 + error)], error=[arb(error)]) for error in (row_error, column_error)
        )
        (ball,) = products([row], [column], [(0, 0)])
        assert ball.contains(1) and ball.rad() < 1.01 * (ball.mid() - 1)

    at_precision(60, check)


def test_radii_survive_as_errors_from_run_to_run():
    def check():
        space = space_of(two_species("1/2", "1/3", 3)._rates, 100, 50, 60)
        end = space.right_end()
        (ratios, (weight, *others)), blur = next(iter(end.tails.items())), arb(0, 1)
        for blurred in (
            end._replace(head=[end.head[0] + blur, *end.head[1:]]),
            end._replace(tails={ratios: [weight + blur, *others]}),
            end._replace(rungs=[end.rungs[0] + blur, *end.rungs[1:]]),
        ):
            assert 1 <= sum(blurred.centred().error) < 2

    at_precision(200, check)


@pytest.mark.parametrize("count", [4, 12])
def test_few_points_of_interpolation_are_covered(monkeypatch, count):
    rates, L = two_species("1/3", "1/3", "1/5")._rates, 130
    monkeypatch.setattr(sites, "points_needed", lambda bound, sample: count)
    where = range(33, 66)

    def check():
        space = Resolvent(rates, L, Cuts(60, 60, 1.0, fine=200, precision=100, work=None))
        balls = weigh(space, rates, L, (), where, to_ball, 100)
        assert_barely_covered(
            balls, [x * normalisation(rates, L) for x in exact_weights(rates, L, (), where)]
        )

    at_precision(200, check)


def test_interpolation_carries_the_radii_of_its_samples():
    def check():
        # Errors of alternating sign are the worst at the end of the range.
        def sample(points):
            return [[arb((-1) ** k / 1024, 1 / 1024)] for k in range(len(points))]

        ((ball,),) = interpolate(sample, 20, [arb(0)], [fmpq(1)])
        assert ball.contains(0) and ball.mid() > 2 / 1024 and ball.rad() < 5 / 1024

    at_precision(60, check)


@pytest.mark.parametrize(("nodes", "kept", "pole"), [(40, 20, 3), (400, 3, 4), (100, 50, 4)])
def test_a_coarse_rule_is_covered(nodes, kept, pole):
    """The outer rim, the nodes left out and the inner rim make these errors, in turn."""

    def check():
        layout = Layout(
            200, 200, inner=0.02, offset=0.15, outer=0.6 if pole == 3 else 1.5, nodes=nodes, kept=kept
        )
        missed, error = misses(ellipse(layout, arb(4), arb(0)), 200, 4, pole, order=1)
        assert error / 10**6 < missed < error

    at_precision(100, check)


def misses(rule, m, top, pole, order):
    """Return by how much the rule misses the residue of (u/top)^m/(u − pole)^order, and its bound on that."""
    value = dot(rule.coefficients([arb(m)]).entries(), [1 / (u - pole) ** order for u in rule.nodes]).real
    (error,) = bound(rule.errors, lambda u, distance: [1 / (u - pole).abs_lower().max(distance) ** order])
    return abs(value - (arb(pole) / top) ** m * (m / arb(pole)) ** (order - 1)), error


@pytest.mark.parametrize(
    ("ring", "pole"),
    [
        pytest.param(Ring(200, 200, outer=2**-12, octaves=4, kept=2), 8 - fmpq(3, 2**20), id="inner rim"),
        pytest.param(Ring(200, 200, outer=2**-4, octaves=2, kept=2), fmpq(8), id="outer rim"),
        pytest.param(Ring(10, 200, outer=2**-8, octaves=9, kept=2), fmpq(5), id="lower level"),
    ],
)
def test_each_error_of_a_circle_is_covered(ring, pole):
    """The pole is double, since for a simple one the outer rim's bound would cover the inner rim's error."""

    def check():
        missed, error = misses(
            circle(ring, arb(8), [arb(8), arb(pole)], arb(4)), ring.lowest, 8, pole, order=2
        )
        assert error / 10**6 < missed < error

    at_precision(100, check)


@pytest.mark.parametrize("level", [7.9, 8 - 2**-11])
def test_a_circle_gives_no_bound_if_a_level_is_neither_within_it_nor_well_outside(level):
    rule = circle(Ring(200, 200, outer=2**-7, octaves=4), arb(8), [arb(8), arb(level)], arb(4))
    assert not bound(rule.errors, lambda u, distance: [1 / distance])[0].is_finite()


def test_weights_that_print_alike_as_balls_are_told_apart():
    rates, tiny = Model(q=0, alpha="1/2", beta=1, gamma="1/2", r=[1, 1, 1])._rates, fmpq(1, 2**128)
    word = tuple(
        weighted(rates, site, 1, 0, 1, *[sign * tiny - 1] * 3, 0) for site, sign in ((1, -1), (2, 1))
    )
    (ball,) = at_precision(130, lambda: weigh(_Walk(rates, 2, to_ball, 8), rates, 2, word, (), to_ball, 130))
    assert at_precision(400, lambda: ball.contains(exact_weights(rates, 2, word)[0])) and ball.rad() < 2**-115


def force(monkeypatch, memory):
    of = stretches.Load.of
    monkeypatch.setattr(stretches.Load, "of", lambda *given: of(*given)._replace(memory=memory))


@pytest.mark.parametrize(
    ("memory", "weights"), [*product([ByContent, ByGaps], [(1, 1, 3, "1/2", 1), (1, -1, 2, 1, -2)])]
)
def test_a_coarse_cut_of_the_middle_species_is_covered(monkeypatch, memory, weights):
    force(monkeypatch, memory)
    rates, L = two_species("1/3", 10, "1/5").replace(r=[2, 3])._rates, 19
    word = (*word_of_events(rates, [(2, 2)]), weighted(rates, 3, 15, *weights))
    where = range(1, L + 1, 6) if weights[-1] > 0 else ()
    expected = exact_weights(rates, L, word, where)

    def check():
        balls = weigh(_Walk(rates, L, to_ball, 8), rates, L, word, where, to_ball, 4)
        assert_barely_covered(balls, expected)
        assert not where or all(ball.rad() <= value / 8 for ball, value in zip(balls, expected, strict=True))

    at_precision(300, check)
