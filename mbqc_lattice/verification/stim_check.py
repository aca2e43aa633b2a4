"""Has stim confirm a sweep's flows, so that no proof rests on our own propagation alone."""

from __future__ import annotations

import numpy as np
import stim

from ..errors import CheckError
from ..machine.layers import PULSES
from ..machine.stim_text import clifford_lines, joined
from ..schedule.sweep import Sweep, record_order
from ..support.arrays import Ints, grouped, ints
from .claims import END, Claims
from .flows import PreparedParts, Propagation
from .legality import Bonds


def confirm_flows(sweep: Sweep, bonds: Bonds, claims: Claims, inputs: Propagation) -> None:
    """Each flow becomes an observable, from its input operator to its output. Stim refuses a random one."""
    reads = ints([site for step in sweep.steps for site in step.reads])
    entries = ints([site for step in sweep.steps for site in step.entry])
    used = np.unique(np.concatenate((reads, claims.operators[:, 1], *(layer.sites for layer in sweep.layers))))

    # Each input is half of a Bell pair, so the flows must hold for every input state.
    pairs = np.stack((len(used) + np.arange(len(reads)), used.searchsorted(reads)), axis=1)
    lines = [f"H {joined(pairs[:, 0])}", f"CX {joined(pairs)}"]
    lines += pauli_includes(np.stack((inputs.flows, inputs.sites, inputs.codes), axis=1), used)
    starts, prepared = claims.operator_layers, {parts.layer: parts for parts in inputs.on_preparations}
    lines += _opened(prepared.get(-1), used, len(used) + len(reads))
    for layer in sweep.layers:
        lines += pauli_includes(claims.operators[starts == layer.index], used)
        if layer.kind in PULSES:
            lines.append(f"CZ {joined(used.searchsorted(np.stack(bonds[layer.index], axis=1)))}")
        else:
            kept = ~np.isin(layer.sites, entries) if layer is sweep.entry_layer else slice(None)
            lines += clifford_lines(layer.actions[kept], used.searchsorted(layer.sites[kept]))
            lines += _opened(prepared.get(layer.index), used, len(used) + len(reads))
    lines += pauli_includes(claims.operators[starts == END], used)

    lines += record_includes(sweep, claims)
    try:
        stim.Circuit("\n".join(lines)).detector_error_model()
    except ValueError as error:
        raise CheckError(f"stim finds a flow that does not hold: {str(error).splitlines()[0]}") from None


def _opened(parts: PreparedParts | None, used: Ints, first_spare: int) -> list[str]:
    """The preparations on which flows end become halves of Bell pairs too."""
    if parts is None or not len(parts.sites):
        return []
    qubits = used.searchsorted(np.unique(parts.sites))
    pairs = np.stack((first_spare + qubits, qubits), axis=1)
    operators = np.stack((parts.flows, parts.sites, parts.codes), axis=1)
    return [f"R {joined(pairs)}", f"H {joined(pairs[:, 0])}", f"CX {joined(pairs)}", *pauli_includes(operators, used)]


def pauli_includes(operators: Ints, used: Ints) -> list[str]:
    """Stim's qubits are the positions of the sites in `used`."""
    flows, sites, codes = operators.T
    targets = [f"{'IXZY'[c]}{q}" for c, q in zip(codes.tolist(), used.searchsorted(sites).tolist(), strict=True)]
    return [f"OBSERVABLE_INCLUDE({flow}) {' '.join(part)}" for flow, part in grouped(flows, targets)]


def record_includes(sweep: Sweep, claims: Claims) -> list[str]:
    """For the end of the sweep."""
    outcomes = record_order(sweep)
    lookback = np.zeros(len(sweep.signals), np.int64)
    lookback[outcomes] = np.arange(-len(outcomes), 0)
    flows, leaves = claims.leaves
    recorded = lookback[leaves] < 0
    records = [f"rec[{offset}]" for offset in lookback[leaves[recorded]].tolist()]
    return [f"OBSERVABLE_INCLUDE({flow}) {' '.join(part)}" for flow, part in grouped(flows[recorded], records)]
