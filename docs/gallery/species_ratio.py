"""The factor by which two more species change Z_L, in six regimes."""

from pathlib import Path

from matplotlib.figure import Figure

import masep

BASE = masep.Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10", r=["2/3", "5/2"])
MODELS = [
    BASE.replace(alpha="1/5", gamma="9/10"),
    BASE.replace(alpha="1/4", gamma="1/2", beta="1/5", delta="1/15"),
    BASE.replace(alpha="2/5", gamma="2/5", beta="7/20"),
    BASE,
    BASE.replace(beta="7/20"),
    BASE.replace(beta="1/10", delta="1/5"),
]
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"]


def computed(model, lengths):
    return (model.partition_function(lengths) / model.replace(r=[]).partition_function(lengths)).astype(float)


def known(q=0.5, r1=2 / 3, r2=5 / 2, most=30):
    """Return the paper's equilibrium factor for infinitely many middle particles."""
    product = [1.0]  # (q; q)_n
    for n in range(1, most):
        product.append(product[-1] * (1 - q**n))
    return sum(
        r1**j * r2**k * q ** ((j * (j - 1) + k * (k - 1)) / 2) / (product[j - k] * product[k])
        for j in range(most)
        for k in range(j + 1)
    )


def draw(path, points=31):
    lengths = sorted({round(10 ** (6 * n / (points - 1))) for n in range(points)})
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    ax = figure.subplots()
    ax.set_prop_cycle(color=COLOURS, linestyle=["-", "--", "-."] * 2)
    for model in MODELS:
        (line,) = ax.plot(lengths, computed(model, lengths), label=model.phase.value)
        ax.axhline(model.asymptotics().species_ratio, color=line.get_color(), linestyle=":", linewidth=0.8)
    ax.plot(lengths[-1], known(), "k<", clip_on=False, label=r"$Z^\circ_\infty$")
    ax.set(xscale="log", xlabel="$L$", ylabel="$Z_L$ with 4 species / $Z_L$ with 2", xlim=(1, lengths[-1]))
    ax.set_title("$q$ = 1/2, $r$ = (2/3, 5/2); the dotted lines are the limits", fontsize="medium")
    figure.legend(loc="outside right center", frameon=False, fontsize="small")
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
