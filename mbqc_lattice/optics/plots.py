"""Error curves, phase-space pictures and the threshold plot."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ..errors import InputError
from .displacements import displacements, net_turns
from .extraction import Code, total_error, weights_of
from .probe import Probe
from .resources import encoded_failure

_STYLES = (("#0072b2", "o", "-"), ("#d55e00", "s", "--"), ("#009e73", "^", "-."), ("#1a1a1a", "D", ":"))
_PANELS_PER_ROW = 4


def plot_errors(code: Code, probes: dict[str, Probe]) -> Figure:
    """The error of one extraction as each parameter varies around each scheme's probe."""
    weights, figure = weights_of(code), Figure(figsize=(11, 3.8), layout="constrained")
    axes = figure.subplots(1, 3, sharey=True)
    for (scheme, probe), (colour, marker, line) in zip(probes.items(), cycle(_STYLES)):
        factors = np.geomspace(0.25, 4, 61)
        ranges = {"alpha": probe.alpha * factors, "theta": probe.theta * factors, "loss": np.geomspace(1e-14, 1e-2, 61)}
        for ax, (name, values) in zip(axes, ranges.items(), strict=True):
            errors = np.full(len(values), np.nan)
            for index, value in enumerate(values):
                with suppress(InputError):  # a gap in the curve
                    errors[index] = total_error(weights, scheme, replace(probe, **{name: float(value)}))
            label = f"{scheme}, α = {probe.alpha:.4g}" if name == "alpha" else None
            ax.loglog(values, np.maximum(errors, 1e-30), line, color=colour, label=label)
            if getattr(probe, name):
                ax.plot(getattr(probe, name), total_error(weights, scheme, probe), marker, color=colour)
    for ax, label in zip(axes, ("α", "θ (radians)", "share of photons lost in a pass"), strict=True):
        ax.set(xlabel=label, ylim=(1e-9, 2))
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    axes[1].set_xscale("linear")
    axes[0].set_ylabel("error of one syndrome extraction")
    figure.legend(loc="outside upper center", ncols=len(probes), frameon=False)
    return figure


def plot_phase_space(scheme: str, weight: int, probe: Probe) -> Figure:
    """The probe after each pass and its displacement, without loss. A ring is one standard deviation."""
    betas, turns = displacements(scheme, weight, probe.theta), net_turns(weight)
    rows = -(-len(betas) // _PANELS_PER_ROW)
    columns = -(-len(betas) // rows)
    figure = Figure(figsize=(max(5, 3.4 * columns), 3.4 * rows + 0.4), layout="constrained")
    fields = np.full(len(turns), probe.alpha, complex)
    for number, beta in enumerate(betas, 1):
        fields = fields * np.exp(1j * probe.theta * turns) + probe.alpha * beta
        ax = figure.add_subplot(rows, columns, number)
        for parity, (colour, marker, _) in enumerate(_STYLES[:2]):
            points = 2 * fields[turns % 2 == parity]
            ax.plot(points.real, points.imag, marker, color=colour, label=("even", "odd")[parity] * (number == 1))
            for point in points:
                ax.add_patch(Circle((point.real, point.imag), 1, color=colour, fill=False))
        centre = 2 * fields.mean()
        reach = 1.3 * np.abs(2 * fields - centre).max() + 1.5
        labels: dict[complex, list[str]] = {}
        for turn, point in zip(turns, 2 * fields, strict=True):
            near = next((other for other in labels if abs(other - point) < reach / 20), point)
            labels.setdefault(near, []).append(str(turn))
        for point, names in labels.items():
            ax.annotate(",".join(names), (point.real, point.imag), (0, 7), textcoords="offset points", ha="center")
        ax.set(title=f"pass {number}" + " and displacement" * bool(beta), xlabel="x", ylabel="p", aspect="equal")
        ax.set(xlim=(centre.real - reach, centre.real + reach), ylim=(centre.imag - reach, centre.imag + reach))
        ax.locator_params(nbins=4)
    figure.legend(loc="outside upper center", ncols=2, frameon=False, title="labels give the net turn k")
    return figure


def plot_threshold(samples: Sequence[dict[str, Any]]) -> Figure:
    figure = Figure(figsize=(6.4, 4.6), layout="constrained")
    ax, rates = figure.subplots(), np.linspace(0, max(0.7, *(sample["f"] for sample in samples)), 141)
    ax.plot(rates, rates, color="#8c8c8c", label="no code")
    for levels, line in ((1, "-"), (2, "--"), (3, ":")):
        curve = [encoded_failure(f, levels) for f in rates]
        ax.plot(rates, curve, line, color="#1a1a1a", linewidth=1, label=f"$F_Z$, level {levels}")
    for operation, (colour, marker, _) in zip(dict.fromkeys(s["operation"] for s in samples), cycle(_STYLES)):
        f, rate, low, high = np.array(
            [(s["f"], s["rate"], *s["interval"]) for s in samples if s["operation"] == operation]
        ).T
        bars = np.abs([rate - low, high - rate])
        ax.errorbar(f, rate, bars, fmt=marker, color=colour, fillstyle="none", label=f"{operation}, sampled")
    ax.axvline(1 / 2, color="#8c8c8c", linewidth=0.5)
    ax.set(xlabel="failure probability f of a gate's qubit", ylabel="failure probability of a logical qubit")
    ax.legend(frameon=False)
    return figure
