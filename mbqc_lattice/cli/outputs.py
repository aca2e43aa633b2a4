"""Commands that give the state which a schedule leaves, and the means of observables in it."""

from __future__ import annotations

import click

from .. import api
from .common import input_state_option, json_option, refuse_overwriting, report
from .explained import ExplainedCommand

_DIGITS = 9


@click.command(
    "state",
    cls=ExplainedCommand,
    examples=["compile examples/entangler.qasm -o gate.json --inputs open", "state gate.json --input-state 01"],
)
@click.argument("schedule")
@input_state_option
@click.option("-o", "--output", metavar="FILE", help="Save the amplitudes as a numpy .npy file, and do not print them.")
@json_option
def state_command(schedule: str, input_state: str | None, output: str | None, as_json: bool) -> None:
    """Print the state that a schedule leaves on its logical qubits.

    SCHEDULE is a file that `compile` wrote, or a .lattice file. Each line has a basis state, with qubit 0 rightmost,
    and its amplitude. Those that are 0 are left out.
    """
    import numpy as np

    from ..support.files import atomic_write

    if output:
        refuse_overwriting(output, schedule, input_state)
    amplitudes = api.state(schedule, input_state).data
    if output:
        with atomic_write(output, binary=True) as stream:
            np.save(stream, amplitudes)
        report(as_json, {"output": output}, f"wrote {output}", output)
        return
    qubits, rounded = len(amplitudes).bit_length() - 1, amplitudes.round(_DIGITS) + 0j
    names = {index: f"{index:0{qubits}b}" for index in np.flatnonzero(rounded).tolist()}
    exact = {name: [amplitudes[index].real, amplitudes[index].imag] for index, name in names.items()}
    text = "\n".join(f"{name} {rounded[index]: .{_DIGITS}f}" for index, name in names.items())
    report(as_json, {"qubits": qubits, "amplitudes": exact}, text)


@click.command(
    "expectation",
    cls=ExplainedCommand,
    context_settings={"ignore_unknown_options": True},  # an observable may start with a minus sign
    examples=["compile examples/ghz.qasm -o ghz.json", "expectation ghz.json '0.5*ZZI - Z0 Z2'"],
)
@click.argument("schedule")
@click.argument("observable")
@input_state_option
@json_option
def expectation_command(schedule: str, observable: str, input_state: str | None, as_json: bool) -> None:
    """Print the exact mean of an observable in the state that a schedule leaves.

    SCHEDULE is a file that `compile` wrote, or a .lattice file. OBSERVABLE is a Pauli product or a sum of them. A
    product has a letter for each qubit, with qubit 0 rightmost, or else numbers its qubits, as in "X0 Z2".
    """
    mean = api.expectation(schedule, observable, input_state)
    report(as_json, {"expectation": mean}, f"{round(mean, 12) + 0.0:.12g}")
