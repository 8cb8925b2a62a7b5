"""Draw the map of cost from the newest results of ``asv run``: ``python docs/figures/cost_map.py``."""

import json
from ast import literal_eval
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

HERE = Path(__file__).parent
BENCHMARK = "regimes.CostMap.track_cost"
# The benchmark's unit is a sixtieth of the plain recursion, which takes 0.3 s on the machine of the manual.
SECONDS_PER_UNIT = 0.005

runs = (path for path in (HERE.parents[1] / ".asv" / "results").glob("*/*.json") if path.stem != "machine")
values, parameters = json.loads(max(runs, key=lambda path: path.stat().st_mtime).read_text())["results"][
    BENCHMARK
][:2]
quantities, species, qs, lengths = ([literal_eval(text) for text in axis] for axis in parameters)
costs = np.array(values, dtype=float).reshape(-1, len(qs), len(lengths))

figure = Figure(figsize=(10, 6.4), layout="constrained")
axes = figure.subplots(len(quantities), len(species), sharex=True, sharey=True)
for ax, (quantity, N), table in zip(axes.flat, product(quantities, species), costs, strict=True):
    seconds = table * SECONDS_PER_UNIT
    image = ax.imshow(seconds, norm=LogNorm(0.001, 30), cmap="cividis", aspect="auto")
    for (row, column), cost in np.ndenumerate(seconds):
        text = "–" if np.isnan(cost) else f"{float(f'{cost:.2g}'):g}"
        ax.text(
            column, row, text, ha="center", va="center", fontsize=9, color="white" if cost < 0.3 else "black"
        )
    ax.set_xticks(range(len(lengths)), [f"$10^{{{len(str(L)) - 1}}}$" for L in lengths])
    ax.set_yticks(range(len(qs)), qs)
    ax.set(xlabel="$L$", ylabel="$q$", title=f"{quantity.replace('Z_L', '$Z_L$')}, $N={N}$")
    ax.label_outer()
figure.colorbar(image, ax=axes, label="seconds at 30 digits")
figure.savefig(HERE / "cost_map.png", dpi=110)
