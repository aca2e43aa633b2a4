"""A scan's curves, or its break-even map."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..drawing.canvas import BLUE, GREY, INK, ORANGE, RED, shortened
from ..errors import InputError
from ..machine.noise import NAMES
from .curves import BARE, labels_of, pseudo_thresholds, rate_of, varied_rates
from .results import ScanPoint

_STYLES = ((BLUE, "o"), (ORANGE, "s"), (RED, "^"), ("#009e73", "D"), ("#cc79a7", "v"), ("#56b4e9", "P"))


def plot_scan(points: Sequence[ScanPoint]) -> Figure:
    varied = varied_rates(points)
    if len(varied) not in (1, 2):
        raise InputError(f"a plot needs one rate that varies, or two for a map; this scan varies {len(varied)}")
    figure = Figure(figsize=(7.2, 4.6), layout="constrained")
    ax, styles = figure.subplots(), cycle(_STYLES)
    by_scheme = {s: (INK, "x") if s == BARE else next(styles) for s in dict.fromkeys(labels_of(points))}
    (_curves if len(varied) == 1 else _map)(ax, points, varied, by_scheme)
    fixed = ", ".join(
        f"{name} = {rate_of(points[0], name):g}" for name in NAMES if name not in varied and rate_of(points[0], name)
    )
    ax.set(xlabel=f"{varied[0]} rate", title=fixed)
    for text in figure.legend(loc="outside right upper", frameon=False).get_texts():
        text.set_parse_math(False)
    return figure


def _curves(ax: Axes, points: Sequence[ScanPoint], varied: list[str], styles: dict[str, tuple[str, str]]) -> None:
    (name,) = varied
    for scheme, (colour, marker) in styles.items():
        curve = sorted(
            (rate_of(p, name), p["rate"], *p["interval"])
            for p, label in zip(points, labels_of(points), strict=True)
            if label == scheme and rate_of(p, name) and p["errors"]
        )
        xs, rates, lows, highs = zip(*curve, strict=True) if curve else ((), (), (), ())
        ax.plot(xs, rates, "--" if scheme == BARE else "-", color=colour, marker=marker, label=shortened(scheme, 60))
        ax.fill_between(xs, lows, highs, color=colour, alpha=0.2, linewidth=0)
    crossings = pseudo_thresholds(points)
    # Where patches are compared with each other, the threshold is what the plot is about.
    for crossing in [crossing for crossing in crossings if not crossing["against"].endswith(BARE)] or crossings:
        ax.axvline(crossing["value"], color=styles[crossing["scheme"]][0], linestyle=":")
    ax.set(
        xscale="log",
        yscale="log",
        ylabel="failure rate" if "program" in points[0] else "logical error per row and sweep",
    )
    ax.grid(color="#e0e0e0")


def _map(ax: Axes, points: Sequence[ScanPoint], varied: list[str], styles: dict[str, tuple[str, str]]) -> None:
    """A point shows the scheme that fails least, unless its interval meets another's."""
    cells = defaultdict(list)
    for point, label in zip(points, labels_of(points), strict=True):
        cells[tuple(rate_of(point, name) for name in varied)].append((point, label))
    winners = defaultdict(list)
    for cell, entries in cells.items():
        (best, label), *rest = sorted(entries, key=lambda entry: entry[0]["rate"])
        winners[label if all(best["interval"][1] < p["interval"][0] for p, _ in rest) else ""].append(cell)
    for scheme, (colour, marker) in (styles | {"": (GREY, ".")}).items():
        label = (
            f"{shortened(scheme, 60)} wins{'' if winners[scheme] else ' nowhere'}" if scheme else "too close to call"
        )
        if scheme or winners[scheme]:
            xs, ys = ([cell[axis] for cell in winners[scheme]] for axis in range(2))
            ax.scatter(xs, ys, c=colour, marker=marker, s=70, label=label)
    ax.set_ylabel(f"{varied[1]} rate")
    for set_scale, values in zip((ax.set_xscale, ax.set_yscale), zip(*cells, strict=True), strict=True):
        set_scale("log") if min(values) else set_scale("symlog", linthresh=min(filter(None, values)))
