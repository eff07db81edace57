"""Box plots of the kept fits, with every parameter scaled to its range."""

from collections.abc import Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from identiflow.report.figures.canvas import SERIES, legend, name_margin, named_rows, panels
from identiflow.report.notation import figure_text

Range = tuple[float, float]


def scaled_boxes(kept: Mapping[str, pd.DataFrame], ranges: Mapping[str, Range]) -> Figure:
    """`kept` holds rows of starts.csv, by scenario."""
    import seaborn

    names: Sequence[str] = list(ranges)
    shares = pd.concat(
        [
            pd.DataFrame({"scenario": scenario, "name": name, "share": (fits[column] - low) / (high - low)})
            for scenario, fits in kept.items()
            for name, (low, high) in ranges.items()
            if (column := f"estimate.{name}") in fits
        ],
        ignore_index=True,
    )
    several = len(kept) > 1
    height = len(names) * (0.1 + 0.085 * len(kept))
    figure, (axes,) = panels(1, 1, max(height, 0.5), left=name_margin(names), right=0.5, top=0.15 * several)
    palette = dict(zip(kept, SERIES, strict=False))
    seaborn.boxplot(
        shares,
        x="share",
        y="name",
        hue="scenario",
        order=names,
        palette=palette,
        fill=False,
        dodge=several,
        whis=(0, 100),
        width=0.8,
        gap=0.25,
        linewidth=0.9,
        showcaps=False,
        showfliers=False,
        medianprops={"linewidth": 2.2},
        legend=False,
        ax=axes,
    )
    named_rows(axes, names)
    axes.set(xlim=(-0.015, 1.015), xlabel="Position in the parameter's range", ylabel="")
    axes.set_xticks([0, 0.25, 0.5, 0.75, 1], ["lower bound", "25%", "50%", "75%", "upper bound"])
    axes.spines["left"].set_visible(False)
    if several:
        entries = {figure_text(s, 24): Patch(edgecolor=colour, fill=False) for s, colour in palette.items()}
        legend(figure, entries, columns=4 if len(kept) <= 4 else 3)
    else:
        count = len(next(iter(kept.values())))
        axes.set_title(f"{count:,} kept fit{'s' * (count != 1)}")
    return figure
