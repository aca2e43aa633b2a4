"""Failure against sites, with a point for each scheme and a bar for its range."""

from __future__ import annotations

from matplotlib.figure import Figure

from ..drawing.canvas import BLUE, GREY, INK, ORANGE, RED, SKY, shortened
from ..drawing.ticks import label_log_axis
from .failure import SAMPLED
from .results import Estimates, Scheme, label_of, range_of

_STYLES = ((INK, "X"), (BLUE, "o"), (SKY, "s"), (RED, "^"))


def plot_estimates(estimates: Estimates) -> Figure:
    figure = Figure(figsize=(7.6, 4.6), layout="constrained")
    ax, styles, best = figure.subplots(), iter(_STYLES), estimates["best"]
    schemes: list[Scheme] = [scheme for scheme in estimates["schemes"] if scheme["failure"]]
    patches = [scheme for scheme in schemes if scheme["distance"]]
    ax.plot([s["sites"] for s in patches], [s["failure"] or 0 for s in patches], color=ORANGE, linewidth=1)
    for scheme in schemes:
        point = (scheme["sites"], scheme["failure"] or 0)
        colour, marker = (ORANGE, "D") if scheme["distance"] else next(styles)
        face = colour if scheme["method"] == SAMPLED else "white"
        ax.vlines(scheme["sites"], *range_of(scheme), color=colour, linewidth=1.5, zorder=1)
        ax.plot(*point, marker, color=colour, markerfacecolor=face, markersize=7)
        if scheme["distance"]:
            ax.annotate(str(scheme["distance"]), point, (7, 5), textcoords="offset points", color=INK, fontsize=9)
        if not scheme["distance"] or scheme is patches[0]:
            label = "surface, by distance" if scheme["distance"] else label_of(scheme)
            ax.plot([], [], marker, color=colour, label=label)
        if scheme is best:
            ax.plot(*point, "o", color=INK, markerfacecolor="none", markersize=16, label="best")
    if any(scheme["method"] != SAMPLED for scheme in schemes):
        ax.plot([], [], "o", color=GREY, markerfacecolor="white", label="hollow: not sampled")
    ax.plot([], [], "|", color=GREY, markersize=14, markeredgewidth=1.5, label="range")
    if too_large := [(scheme["sites"], scheme["failure"]) for scheme in schemes if not scheme["fits"]]:
        ax.plot(*zip(*too_large, strict=True), "x", color=GREY, markersize=14, label="does not fit")
    if estimates["target"]:
        ax.axhline(estimates["target"], color=GREY, linestyle="--", label="target")
    scale = "log" if schemes else "linear"
    ax.set(xscale=scale, yscale=scale, xlabel="sites", ylabel="chance that a run fails")
    ax.margins(0.1)
    for axis in (ax.xaxis, ax.yaxis) if schemes else ():
        label_log_axis(axis)
    left_out = len(estimates["schemes"]) - len(schemes)
    title = f"{shortened(estimates['program'], 30)}, with {shortened(estimates['noise'], 50)}"
    ax.set_title(title + f"\n{left_out} with no chance above 0 are left out" * bool(left_out), parse_math=False)
    ax.grid(color="#e0e0e0")
    if schemes:
        figure.legend(loc="outside right center", frameon=False, labelspacing=1)
    return figure
