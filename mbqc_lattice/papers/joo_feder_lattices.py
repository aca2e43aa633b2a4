"""Joo and Feder's constructions on the lattice, from the `.lattice` files in layouts/joo-feder."""

from __future__ import annotations

from collections.abc import Iterator

import stim

from ..by_hand.opening import open_schedule
from ..codes import pentagon
from ..frontends.stim_circuit import from_stim
from ..support.files import layout_path
from ..support.wording import counted
from ..verification.report import verify_schedule
from .claim import Finding


def circuits() -> dict[str, tuple[str, int, stim.Circuit]]:
    """By file: what the paper says that it is, in how many pulses, and the circuit that it must equal."""
    return {
        "even-bridge": ("Section III A: an even number of X measurements leaves a CZ", 1, stim.Circuit("CZ 0 1")),
        "odd-bridge": ("An odd number does too, with a Hadamard on a new end", 1, stim.Circuit("H 1\nCZ 0 1")),
        "e1": ("Fig. 7: E1 on the lattice", 2, pentagon.e1()),
        "e2": ("Fig. 8: E2 on the lattice", 2, pentagon.e2()),
        "star": ("Fig. 9: the five CZs to qubit 6", 3, pentagon.link(0, 5)),
        "horseshoe": ("Section III B: the horseshoe on the lattice", 11, pentagon.horseshoe_circuit()),
    }


def findings() -> Iterator[Finding]:
    for name, (claim, pulses, circuit) in circuits().items():
        schedule = open_schedule(layout_path(f"joo-feder/{name}.lattice"))
        report = verify_schedule(schedule, from_stim(circuit))
        computed = f"{counted(schedule.pulse_count, 'pulse')}; {name}.lattice is {report.status} against the circuit"
        yield claim, counted(pulses, "pulse"), computed, report.ok and schedule.pulse_count == pulses
