"""Commands that make or read a schedule."""

from __future__ import annotations

import math

import click

from .. import api
from ..errors import InputError, located
from ..planning.goal import OBJECTIVES
from ..protocols.table import DEFAULT_PROTOCOL
from . import listings
from .common import (
    RATES_METAVAR,
    device_noise_option,
    input_state_option,
    json_option,
    output_option,
    refuse_overwriting,
    report,
)
from .explained import ExplainedCommand


@click.command(
    "compile",
    cls=ExplainedCommand,
    listings=[listings.PROGRAMS, listings.STATES, listings.PROTOCOL_NAMES, listings.CODES, listings.DEVICES],
    examples=[
        "compile cluster -o cluster.json",
        "compile examples/ghz.qasm -o ghz.json --code steane",
        "compile examples/ghz.qasm -o ghz.json --protocol surface --distance 5",
        "compile examples/ghz.qasm -o ghz.json --device layouts/device-36x36.json",
    ],
)
@click.argument("source", metavar="INPUT")
@output_option
@click.option(
    "--code",
    metavar="NAME|FILE",
    help="The code that stores each qubit, or a layout that `tile` wrote.  [default: five-qubit]",
)
@click.option(
    "--protocol", metavar="NAME", help=f"How the lattice stores and moves the qubits.  [default: {DEFAULT_PROTOCOL}]"
)
@click.option(
    "--distance",
    type=int,
    metavar="D",
    help="For the surface protocol: the code distance, odd and from 3 to 51.  [default: 3]",
)
@click.option(
    "--approximate",
    type=float,
    metavar="EPS",
    help="For the surface protocol: turn angles into Clifford and T gates, with an error of at most EPS in all.",
)
@click.option(
    "--inputs",
    type=click.Choice(["zero", "open"]),
    help="Start a circuit in |0...0> and a pattern in |+...+>, or compile a map, whose inputs arrive in any state.  "
    "[default: zero]",
)
@click.option("--as-written", is_flag=True, help="Keep a pattern's nodes, planes, angles and corrections.")
@click.option(
    "--objective",
    type=click.Choice(OBJECTIVES),
    help="Take the fewest pulses, the fewest layers that measure (time), which needs more sites, or the fewest "
    "expected faults (failure), which needs a longer search.  [default: pulses]",
)
@click.option(
    "--noise",
    metavar=RATES_METAVAR,
    help="For --objective failure: the error rates.  [default: the device's, or else circuit=1e-3]",
)
@click.option(
    "--places",
    metavar="FILE",
    help='A JSON file that pins qubits to sites, such as {"q[0]": [0, 0], "q[1]": [2, 0]}.',
)
@click.option(
    "--rotation-layers",
    type=int,
    metavar="N",
    help="For the wheel protocol: the most layers of rotations between two error corrections.  [default: 3]",
)
@click.option(
    "--device", metavar="NAME|FILE", help="Fit this device's size and dead sites, and report the run time on it."
)
@click.option("--optimize/--no-optimize", default=True, help="Rewrite the program to cost less.  [default: on]")
@click.option(
    "--max-tracks",
    type=int,
    metavar="N",
    help="Allow at most N tracks, the lines of sites that join distant qubits. That saves area and costs pulses.",
)
@json_option
def compile_command(
    source: str,
    output: str,
    code: str | None,
    protocol: str | None,
    distance: int | None,
    approximate: float | None,
    inputs: str | None,
    as_written: bool,
    objective: str | None,
    noise: str | None,
    places: str | None,
    rotation_layers: int | None,
    device: str | None,
    optimize: bool,
    max_tracks: int | None,
    as_json: bool,
) -> None:
    """Compile a program to a lattice schedule.

    INPUT is a file, or the name of a graph state. A .lattice file has its layers written by hand. The schedule is
    written as JSON. `mbqc-lattice --help` explains the words site, pulse, layer, block and sweep.
    """
    from ..schedule.schedule import summary_of

    refuse_overwriting(output, source, code, device, places)
    schedule = api.compile(
        source,
        code=code,
        protocol=protocol,
        device=device,
        optimize=optimize,
        max_tracks=max_tracks,
        distance=distance,
        approximate=approximate,
        objective=objective,
        rotation_layers=rotation_layers,
        noise=noise,
        places=places,
        inputs=inputs,
        as_written=as_written,
    )
    schedule.save(output)
    text = "\n  ".join((f"{output}: {summary_of(schedule.stats)}", *schedule.notes))
    if as_json and schedule.notes:
        click.echo("\n".join(schedule.notes), err=True)
    report(as_json, schedule.stats, text, output)


@click.command(
    "verify",
    cls=ExplainedCommand,
    listings=[listings.PROGRAMS, listings.STATES],
    examples=[
        "compile examples/ghz.qasm -o ghz.json",
        "verify ghz.json",
        "verify ghz.json --against examples/ghz.qasm",
        "compile cluster -o cluster.json",
        "verify cluster.json --against cluster",
    ],
)
@click.argument("schedule")
@click.option(
    "--against",
    metavar="NAME|FILE",
    help="Compare with this, and not with the program that the schedule records: a program, a named graph state, "
    "a graph with a vertex for each output site, or a text file that lists stabilizers on the output sites.",
)
@click.option(
    "--faults", is_flag=True, help="Also find the circuit distance: the fewest faults that do harm undetected."
)
@json_option
def verify_command(schedule: str, against: str | None, faults: bool, as_json: bool) -> None:
    """Prove that a schedule's layers carry out its program.

    SCHEDULE is a file that `compile` wrote, or a .lattice file. Its output sites are those that hold the qubits at the
    end. A layout file is checked against its own code. The exit status is 1 unless everything is proved.
    """
    result = api.verify(schedule, against, faults=faults)
    report(as_json, result.to_dict(), str(result))
    if not result:
        raise click.exceptions.Exit(1)


@click.command(
    "run",
    cls=ExplainedCommand,
    listings=[listings.RATES, listings.DEVICES],
    examples=[
        "compile examples/ghz.qasm -o ghz.json",
        "run ghz.json --shots 100 --seed 1",
        "run ghz.json --noise storage=0.01,circuit=1e-4",
    ],
)
@click.argument("schedule")
@click.option("--shots", type=int, default=1024, show_default=True, help="How many times to run it.")
@click.option("--seed", type=int, help="Makes the counts repeatable.")
@click.option("--noise", metavar=RATES_METAVAR, help="Noise rates, such as storage=0.01,circuit=1e-4.")
@device_noise_option
@input_state_option
@click.option(
    "--nodes",
    is_flag=True,
    help="For an unencoded pattern as written: put its nodes' outcomes first, with the first measured on the right.",
)
@json_option
def run_command(
    schedule: str,
    shots: int,
    seed: int | None,
    noise: str | None,
    device: str | None,
    input_state: str | None,
    nodes: bool,
    as_json: bool,
) -> None:
    """Simulate a schedule, and count the values of its classical bits.

    SCHEDULE is a file that `compile` wrote, or a .lattice file. Bit 0 is printed rightmost. A program with no classical
    bits has every qubit measured in Z.
    """
    counts = api.run(schedule, shots, seed=seed, noise=noise, device=device, input_state=input_state, nodes=nodes)
    text = "\n".join(f"{bits} {count}" for bits, count in counts.items())
    report(as_json, {"shots": shots, "counts": counts}, text)


@click.command(
    "export",
    cls=ExplainedCommand,
    listings=[listings.EXPORTS, listings.RATES, listings.DEVICES],
    examples=[
        "compile examples/ghz.qasm -o ghz.json",
        "export ghz.json -o ghz.stim --noise circuit=1e-3",
        "export ghz.json -o ghz.jsonl",
    ],
)
@click.argument("schedule")
@output_option
@click.option("--noise", metavar=RATES_METAVAR, help="Noise rates to write into the circuit, such as storage=0.01.")
@click.option(
    "--observables",
    type=click.Choice(["bits", "deterministic"]),
    default="bits",
    help="What a stim circuit's observables are: the classical bits, or only those parities of them that are not "
    "random, which a detector error model needs.  [default: bits]",
)
@device_noise_option
@json_option
def export_command(
    schedule: str, output: str, noise: str | None, device: str | None, observables: str, as_json: bool
) -> None:
    """Write a schedule in another tool's format.

    SCHEDULE is a file that `compile` wrote, or a .lattice file.
    """
    refuse_overwriting(output, schedule, device)
    api.export(schedule, output, noise=noise, observables=observables, device=device)
    report(as_json, {"output": output}, f"wrote {output}", output)


@click.command(
    "bind",
    cls=ExplainedCommand,
    examples=["compile examples/ansatz.qasm -o ansatz.json", "bind ansatz.json theta=0.3 phi=pi/2 -o bound.json"],
)
@click.argument("schedule")
@click.argument("assignments", metavar="NAME=VALUE...", nargs=-1)
@output_option
@json_option
def bind_command(schedule: str, assignments: tuple[str, ...], output: str, as_json: bool) -> None:
    """Give values to the parameters that a schedule was compiled with.

    A value is a number, or arithmetic such as pi/2. A vector takes a list: theta=0.1,0.2 sets theta[0] and theta[1].
    """
    from ..schedule.schedule import summary_of

    refuse_overwriting(output, schedule)
    values: dict[str, float | list[float]] = {}
    for assignment in assignments:
        name, _, text = assignment.rpartition("=")
        if not name or name in values:
            raise InputError(f"the parameter {name} is given twice" if name else f'write NAME=VALUE, not "{text}"')
        numbers = [_number(name, part) for part in text.removesuffix(",").split(",")]
        values[name] = numbers if "," in text else numbers[0]
    loaded = api.load(schedule)
    with located(schedule):
        result = loaded.bind(values)
    result.save(output)
    report(as_json, result.stats, f"{output}: {summary_of(result.stats)}", output)


def _number(name: str, text: str) -> float:
    from ..program.arithmetic_text import arithmetic_value

    try:
        return arithmetic_value(text, {"pi": math.pi, "π": math.pi})
    except ValueError:
        raise InputError(f'the parameter {name} needs a number, such as 0.3 or pi/2, not "{text:.60}"') from None
