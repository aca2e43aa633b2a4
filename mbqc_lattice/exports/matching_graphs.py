"""The matching graph of each distinct part of a sweep, for a controller's decoder.

An edge is a fault. It ends on the part's detectors, or on a check whose wrong value the part carries on. It also
lists the decoded bits, frames and signs that it flips. A controller joins the graphs along the carried checks.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import stim

from ..errors import InputError
from ..machine.noise import Noise
from ..schedule.schedule import Schedule
from ..support.cliffords import errors_of
from ..support.progress import tracked
from ..verification.extract import extract
from .part_circuits import LogicalFault, Piece, equivalent_faults, pieces_by_sweep, window_circuit

_FLIP_NAMES = {"X": "logical_x", "Z": "logical_z", "result": "variable", "angle": "sign"}


def error_model(circuit: stim.Circuit, as_edges: bool) -> stim.DetectorErrorModel:
    try:
        return circuit.detector_error_model(decompose_errors=as_edges, approximate_disjoint_errors=True)
    except ValueError as error:
        raise cannot_decode(error) from None


def cannot_decode(error: ValueError) -> InputError:
    return InputError(f"matching cannot decode this schedule and noise: {str(error).splitlines()[0]}")


def require_carried_checks(schedule: Schedule) -> None:
    if not all(interface.carries_checks for interface in schedule.row_interfaces):
        raise InputError("a sweep can only be matched by itself if every row carries the values of its checks")


class MatchingGraphs:
    def __init__(self, schedule: Schedule, noise: Noise) -> None:
        extract(schedule)
        require_carried_checks(schedule)
        self._pieces = list(pieces_by_sweep(schedule, noise))
        distinct = {piece.key: piece for sweep in self._pieces for both in sweep for piece in both}
        self._numbers = {key: number for number, key in enumerate(distinct)}
        assumed = noise.for_matching()
        self.graphs = [
            _edges(schedule, assumed, piece) for piece in tracked(distinct.values(), len(distinct), "graphs")
        ]

    def add_parts(self, index: int, sweep: dict[str, Any]) -> None:
        """Tell each piece of a sweep's JSON value which graphs it has, and where."""
        versions = [(choice["if_0"], choice["if_1"]) for choice in sweep["choices"]]
        versions += [(injection["attempt"], injection["passed"]) for injection in sweep["injections"]]
        by_row = {row["row"]: both for both in versions for row in both[0]["rows"]}
        sweep["parts"] = []
        for both in self._pieces[index]:
            for piece, owner in zip(both, by_row[both[0].part.rows[0]] if len(both) > 1 else (sweep,), strict=True):
                _, corner, _, rows, variables = piece.part
                placed = {"graph": self._numbers[piece.key], "corner": corner, "rows": rows, "variables": variables}
                owner.setdefault("parts", []).append(placed)


def _edges(schedule: Schedule, noise: Noise, piece: Piece) -> list[dict[str, Any]]:
    """A perfect round after the part shows which carried values are wrong. Its detectors follow the part's own."""
    sweep, width = piece.expanded(schedule), piece.part.size[0]
    places = zip(sweep.detectors.sites.tolist(), sweep.detectors.layers.tolist(), strict=True)
    ends: list[list[Any]] = [["detector", site % width, site // width, layer] for site, layer in places]
    for step in sweep.steps:
        ends += [["check", step.row, check] for check in range(len(step.gives.check_sites) if step.gives else 0)]
    equivalents = equivalent_faults(sweep)

    # By the detectors at an edge's ends, and then by the flows that it flips.
    chances: dict[tuple[int, ...], dict[tuple[int, ...], float]] = defaultdict(lambda: defaultdict(float))
    circuit = window_circuit(schedule, noise, [[piece]], closed=True, exits=False)
    for error in errors_of(error_model(circuit, as_edges=True)):
        for targets in error.target_groups():
            detectors = tuple(sorted(target.val for target in targets if target.is_relative_detector_id()))
            flows = tuple(target.val for target in targets if target.is_logical_observable_id())
            chances[detectors][flows] += error.args_copy()[0]
    edges = []
    for detectors, causes in sorted(chances.items()):
        faults: set[LogicalFault] = set()
        for flow in max(causes, key=causes.__getitem__):
            faults ^= set(equivalents[flow])
        if detectors:
            chance = float(f"{min(0.5, sum(causes.values())):.4g}")
            flips = [[_FLIP_NAMES[kind], number] for kind, number in sorted(faults)]
            edges.append({"chance": chance, "ends": [ends[detector] for detector in detectors], "flips": flips})
    return edges
