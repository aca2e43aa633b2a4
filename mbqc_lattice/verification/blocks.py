"""Reads a flow's operator on the blocks that have a frame for each site, and checks the frame and the table on it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ..codes.decoding import correctable_errors
from ..codes.stabilizer import UNENCODED, Mask, StabilizerCode, anticommute, flips, pauli_of, swapped_halves
from ..errors import CheckError
from ..machine.state import Machine
from ..schedule.sweep import Sweep
from ..support.arrays import find, ints, run_starts
from .claims import CHECK, DETECTOR, END, SYNDROME, Claims, Flow, describe
from .flows import Propagation


class BlockPart(NamedTuple):
    """One flow on one input block."""

    flow: int
    step: int
    operator: Mask
    frame: Mask  # the frame bits that the flow depends on
    decoded: int  # the decoder outputs that it depends on


_correctable = cache(correctable_errors)


@lru_cache(maxsize=4096)
def _as_logical(operator: Mask, code: StabilizerCode) -> tuple[str, int] | None:
    """X^x·Z^z as i^phase times a logical Pauli on the code space; None if it leaves that space."""
    if code.syndrome(operator):
        return None
    pauli = pauli_of(operator, code.n)
    decoded = code.decoder(pauli)
    phase = (1, 1j, -1, -1j).index(decoded.sign) - len(pauli.pauli_indices("Y"))
    return "IXYZ"[decoded[code.n - 1]], phase


@lru_cache(maxsize=4096)
def _miscorrected(
    operator: Mask, decoded: int, checks: tuple[Mask, ...], table: tuple[tuple[int, int], ...], code: StabilizerCode
) -> tuple[int, str] | None:
    """An error after which the decoder leaves the flow with the wrong sign."""
    entries = dict(table)
    for qubit, name, error in ((0, "I", 0), *_correctable(code)):
        correction = entries.get(flips(error, checks, code.n), 0)
        if (correction & decoded).bit_count() % 2 != anticommute(error, operator, code.n):
            return qubit, name
    return None


def input_parts(sweep: Sweep, claims: Claims, inputs: Propagation) -> list[BlockPart]:
    """Split each flow by input block: its operator there, and the frame bits and decoder outputs that it uses."""
    steps = sweep.steps
    blocks = [(index, step) for index, step in enumerate(steps) if step.takes and not step.takes.carries_checks]
    homes = sorted((site, index, qubit) for index, step in blocks for qubit, site in enumerate(step.reads))
    sites, owners, qubits = ints(homes).reshape(-1, 3).T
    home, on_block = find(sites, inputs.sites)
    home, codes = home[on_block], inputs.codes[on_block]
    sizes = ints([len(step.reads) for step in steps])[owners[home]]
    operators = (codes & 1) << qubits[home] | (codes >> 1) << (qubits[home] + sizes)

    given = [(signal, index, 1, bit) for index, step in blocks for bit, signal in enumerate(step.bits_in)]
    for index, step in enumerate(steps):
        given += [(signal, index, 2, bit) for bit, signal in enumerate(step.decoder.outputs if step.decoder else ())]
    signals, holders, columns, bits = ints(sorted(given)).reshape(-1, 4).T
    flows, leaves = claims.leaves
    entry, hit = find(signals, leaves)
    entry = entry[hit]

    keys = np.concatenate(
        (inputs.flows[on_block] * len(steps) + owners[home], flows[hit] * len(steps) + holders[entry])
    )
    masks = np.zeros((len(keys), 3), np.int64)
    masks[: len(home), 0] = operators
    masks[np.arange(len(home), len(keys)), columns[entry]] = 1 << bits[entry]
    order = keys.argsort(kind="stable")
    starts = run_starts(keys[order])
    if not len(starts):
        return []
    table = np.column_stack((*np.divmod(keys[order[starts]], len(steps)), np.add.reduceat(masks[order], starts)))
    return list(map(BlockPart._make, table.tolist()))


def flow_failure(flow: Flow, sweep: Sweep, machine: Machine, cause: str, site: int | None = None) -> CheckError:
    layer = sweep.layers[-1].index if flow.layer == END else flow.layer
    place = machine.place(flow.site if site is None else site)
    return CheckError(f"{describe(flow, sweep, machine)} {cause}", layer=layer, site=place)


def read_on_blocks(
    sweep: Sweep, claims: Claims, inputs: Propagation, machine: Machine, by_table: bool
) -> Iterator[tuple[int, int, str, int]]:
    """For each flow and each block that it reaches: their numbers, the logical Pauli there, and its phase."""
    parts, flows = input_parts(sweep, claims, inputs), claims.flows
    own = {part.flow: part.operator for part in parts if part.step == flows[part.flow].owner}
    checks: list[tuple[Mask, ...]] = [() for _ in sweep.steps]
    decoded_by = [-1] * len(sweep.steps)
    for index, flow in enumerate(flows if parts else ()):
        if flow.kind == SYNDROME:
            checks[flow.owner] += (own.get(index, 0),)
            decoded_by[flow.owner] = max(decoded_by[flow.owner], int(inputs.last_outcome[index]))

    for index, owner, operator, frame, decoded in parts:
        flow, step = flows[index], sweep.steps[owner]
        if flow.kind == CHECK:
            raise flow_failure(flow, sweep, machine, f"depends on the data of row {step.row}", step.site)
        block_code = step.takes.code if step.takes else UNENCODED
        if wrong := frame ^ swapped_halves(operator, block_code.n):
            site = step.reads[(wrong.bit_length() - 1) % block_code.n]
            raise flow_failure(flow, sweep, machine, "does not follow the frame on this site", site)
        logical = _as_logical(operator, block_code)
        if logical is None:
            raise flow_failure(flow, sweep, machine, f"comes from an operator outside the code of row {step.row}")
        if flow.kind == SYNDROME:
            if decoded or owner != flow.owner:
                raise flow_failure(flow, sweep, machine, f"depends on the decoder or the block of row {step.row}")
        elif decoded and decoded_by[owner] >= flow.layer:
            raise flow_failure(flow, sweep, machine, "needs a syndrome that is not known yet")
        elif error := (
            ((by_table and flow.kind != DETECTOR) or step.decoder)
            and _miscorrected(operator, decoded, checks[owner], step.decoder.table if step.decoder else (), block_code)
        ):
            event = "with no error" if error[1] == "I" else f"after a storage error {error[1]}"
            cause = f"is decoded wrongly {event} on this site of row {step.row}"
            raise flow_failure(flow, sweep, machine, cause, step.reads[error[0]])
        yield index, owner, *logical
