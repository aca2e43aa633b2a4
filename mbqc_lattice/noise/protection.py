"""Proves the fault tolerance that a schedule of blocks claims, once for each distinct sweep.

If no single fault in a sweep does more than a perfect decoder can mend, then the next sweep mends it, since `verify`
has shown that it corrects any storage error. So no single fault anywhere is a logical error.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..codes.decoding import decoder_table
from ..machine.noise import parse_noise
from ..schedule.schedule import Schedule
from ..simulation.models import noisy_model
from ..simulation.noisy import NoisyProgram
from ..simulation.sweep_noise import Fault, SweepNoise
from ..support.progress import tracked
from ..support.shots import Shots, looked_up, packed, unpacked
from ..verification.check import Check

# Which faults can happen matters here, and how often does not.
EVERY_FAULT = {"circuit": 1e-3, "storage": 1e-3}


def protection_check(schedule: Schedule) -> Check:
    noisy, first_sweeps, faults = noisy_model(schedule, parse_noise(EVERY_FAULT)), dict[SweepNoise, int](), 0
    if not isinstance(noisy, NoisyProgram):
        return Check("protection", "undecided", "only blocks with tables are tried fault by fault", "see --faults")
    for number, model in noisy.sweeps.items():
        first_sweeps.setdefault(model, number)
    method = "every single fault of each distinct sweep, through its retries and its decoders"
    for model, number in tracked(first_sweeps.items(), len(first_sweeps), "trying faults"):
        listed = model.list_faults()
        faults += len(listed)
        if found := _harmful_fault(noisy, model, list({fault.flips: fault for fault in listed}.values())):
            fault, row = found
            cause = (
                f"it claims fault tolerance, but one {fault.kind} fault ({fault.pauli}) is a logical error on row {row}"
            )
            site = (fault.sites[0] % schedule.width, fault.sites[0] // schedule.width)
            return Check("protection", "failed", cause, method, number, max(0, fault.layer), site)
    claim = "no single fault is a logical error"
    claim += ", except on a row that takes an angle in that sweep or is linked to one" * bool(schedule.angle_count)
    claim += f"; unprotected steps: {schedule.angle_count:,}"
    return Check("protection", "proved", claim, f"{method} ({faults:,} faults)")


def _harmful_fault(noisy: NoisyProgram, model: SweepNoise, faults: Sequence[Fault]) -> tuple[Fault, int] | None:
    """Each fault is one shot of a batch."""
    table = np.array([unpacked(fault.flips, model.observables) for fault in faults]).reshape(-1, model.observables)
    flips = model.retries.after_one_retry(list(map(packed, table.T)))
    for flows in model.rows.values():
        noisy.decode(flips, flows, [], len(faults))
    for row, flows in model.rows.items():
        harmed: Shots = 0 if flows.result is None else flips[flows.result]
        if flows.outputs:
            *syndrome, x_flipped, z_flipped = (flips[index] for index in flows.outputs)
            x_error, z_error = looked_up(syndrome, decoder_table(flows.new_code), 2)
            # A block that is new has no logical Z, so an X error does nothing to it.
            harmed |= z_error ^ x_flipped | (0 if flows.is_new else x_error ^ z_flipped)
        # A link may follow an angle in the same sweep, and passes on the error of that unprotected step.
        if harmed and not any(model.rows[other].is_rotated for other in {row, *flows.partners}):
            return faults[(harmed & -harmed).bit_length() - 1], row
    return None
