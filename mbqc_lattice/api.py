"""The public functions. Each imports what it needs when called, so that importing the package is quick."""

from __future__ import annotations

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from .errors import InputError, located, warn
from .support.files import PathLike
from .support.garbage import collector_paused

if TYPE_CHECKING:
    import graphix
    import networkx as nx
    import numpy.typing as npt
    import qiskit
    import stim
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .by_hand.lattice import Lattice
    from .estimation.results import Estimates
    from .graphs import GraphForm
    from .inspection.encoders import EncoderReport
    from .machine.hardware import DeviceSource
    from .machine.noise import Noise, NoiseSpec
    from .program.model import Program
    from .protocols.interface import Protocol
    from .schedule.schedule import Schedule
    from .verification.report import Report

    ScheduleSource: TypeAlias = Schedule | Lattice | PathLike
    InputState: TypeAlias = PathLike | npt.ArrayLike | qiskit.quantum_info.Statevector | graphix.states.State
    Observable: TypeAlias = str | Mapping[str, float] | qiskit.quantum_info.SparsePauliOp | stim.PauliString
    ProgramSource: TypeAlias = (
        PathLike
        | qiskit.QuantumCircuit
        | stim.Circuit
        | graphix.Pattern
        | graphix.OpenGraph
        | graphix.Circuit
        | nx.Graph
    )


def compile(
    source: ProgramSource | Lattice,
    code: PathLike | Sequence[str] | None = None,
    protocol: str | None = None,
    device: DeviceSource | None = None,
    *,
    optimize: bool = True,
    max_tracks: int | None = None,
    distance: int | None = None,
    approximate: float | None = None,
    objective: str | None = None,
    rotation_layers: int | None = None,
    noise: NoiseSpec = None,
    places: PathLike | Mapping[Hashable, Sequence[int]] | None = None,
    inputs: str | None = None,
    as_written: bool = False,
) -> Schedule:
    """Compile a program to a lattice schedule.

    Args:
        source: The path of a file, or a Qiskit, graphix, stim or networkx object. Its parameters may stay unbound.
            The names "pentagon", "cluster" and "horseshoe" give the graph states of Joo and Feder's paper.
            A `.lattice` file has its layers already, and takes no option but a device.
        code: The code that stores each qubit: a name, a file or a list of stabilizers. The default is "five-qubit".
        protocol: The way that the lattice carries the program out. The default is "wheel".
        device: A device's name, its file, or the same value in a dictionary. If it has a size, the schedule fits it.
            If it has times, `stats` has `seconds`.
        optimize: Whether two-qubit gates may be rewritten, and rows reordered, to make the schedule cheaper.
        max_tracks: A limit on the width of the channel beside the rows. It saves sites and costs pulses.
        distance: For the protocol "surface", the distance of its patches: an odd number, 3 by default.
        approximate: For "surface", turn angles into Clifford and T gates, with at most this error in the whole
            program's operator norm. By default every angle is exact.
        objective: "pulses", the default; "time", which takes the fewest measurement rounds and spends area on it; or
            "failure", which searches longer and takes the fewest expected faults.
        rotation_layers: How many layers of rotations may wait for each other between two corrections. The default
            is 3.
        noise: For the objective "failure", error rates as for `run`. They take the place of the device's. With no
            noise here or in the device, "circuit=1e-3" is assumed.
        places: The site (x, y) of some or all qubits, by their names or their numbers, or a JSON file of the same.
            The site of an encoded qubit is the top left corner of the sites that it takes.
        inputs: "zero", the default, starts a circuit in |0...0> and a pattern's inputs in |+>. "open" compiles a map:
            those qubits arrive in any state, as blocks on the sites in `stats["inputs"]`.
        as_written: Keep a pattern's nodes, planes, angles and corrections. `stats["nodes"]` then says where and when
            each node is measured.

    Returns:
        The schedule.

    Raises:
        InputError: The program or an option cannot be used.

    Examples:
        >>> mbqc_lattice.compile("examples/ghz.qasm", code="steane")
        <Schedule 'ghz': qubits=3, sweeps=2, pulses=4, width=..., height=...>
    """
    from .by_hand.opening import written_by_hand
    from .compiler import check_approximation, check_goal, compile_as_written, compile_program
    from .frontends.dispatch import is_state_name, read_source
    from .machine.device import Room
    from .machine.hardware import read_hardware
    from .planning.goal import FAILURE, Goal
    from .planning.places import read_places
    from .protocols.interface import Encoding
    from .protocols.table import protocol_named

    chosen, hardware = protocol_named(protocol, Encoding(code, distance)), read_hardware(device)
    if noise and objective != FAILURE:
        raise InputError("the noise only matters to --objective failure; give it to `run` or `noise` to simulate it")
    if places and max_tracks is not None:
        raise InputError("--max-tracks keeps the rows in one column, so it cannot go with --places")
    if inputs not in (None, "zero", "open"):
        raise InputError(f'the inputs are "zero" or "open", not {inputs!r:.60}')
    goal = Goal.of(objective, rotation_layers, hardware.noise(noise))
    check_approximation(approximate, chosen)
    check_goal(goal, chosen)
    with collector_paused():
        opened = _opened(source)
        if (by_hand := written_by_hand(opened, hardware)) is not None:
            others = (protocol, max_tracks, distance, approximate, objective, rotation_layers, noise, places, inputs)
            if code not in (None, "none") or any(option is not None for option in others):
                cause = "these layers are carried out as they are written, so the only option for them is a device"
                raise InputError(cause, _file_name(source))
            return by_hand
        if as_written:
            if any(option is not None for option in (objective, rotation_layers, places)):
                raise InputError("--as-written leaves no choice to --objective, --rotation-layers or --places")
            pattern = _logical_program(opened) if is_state_name(opened) else read_source(opened)
            with located(_file_name(source)):
                schedule = compile_as_written(pattern, inputs == "open", chosen, Room(hardware.lattice, max_tracks))
        else:
            program = _logical_program(opened, chosen, inputs == "open")
            room = Room(hardware.lattice, max_tracks, places=read_places(places, program))
            with located(_file_name(places) or _file_name(device)):
                schedule = compile_program(program, chosen, room, goal, optimize, approximate)
    return replace(schedule, times=hardware.times) if hardware.times else schedule


def load(path: PathLike) -> Schedule:
    """Read a schedule that this release, or any earlier one, saved, or a `.lattice` file.

    Args:
        path: The file, or `-` for standard input.

    Returns:
        The schedule.

    Examples:
        >>> mbqc_lattice.compile("examples/ghz.qasm").save("ghz.json")
        >>> mbqc_lattice.load("ghz.json").stats["pulses"]
        4
    """
    from .by_hand.opening import open_schedule

    return open_schedule(path)


def verify(
    schedule: ScheduleSource,
    against: ProgramSource | Lattice | Sequence[str | stim.PauliString] | None = None,
    *,
    faults: bool = False,
) -> Report:
    """Prove that a schedule's layers carry out a program.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one. A layout file is checked against its own code.
        against: The program, in any form that `compile` takes. The default is the one that the schedule records.
            It may also be the state of the output sites: a graph with a vertex for each, or a list of stabilizers.
            A schedule's open inputs are the program's qubits, or the graph's vertices, with the same numbers.
        faults: Also search for the circuit distance: the fewest faults that do harm and trip no detector.

    Returns:
        A report, which is true only if everything was proved. Printing it says what, and how.

    Examples:
        >>> schedule = mbqc_lattice.compile("examples/ghz.qasm")
        >>> mbqc_lattice.verify(schedule).status
        'verified'
        >>> mbqc_lattice.verify(schedule, against="examples/toffoli.qasm").status
        'failed'
    """
    from .by_hand.opening import open_schedule_or_layout, program_if_by_hand
    from .schedule.layout import Layout
    from .verification.reference import read_reference
    from .verification.report import verify_schedule

    subject = open_schedule_or_layout(schedule)
    if isinstance(subject, Layout):
        from .inspection.layouts import verify_layout

        if against is not None or faults:
            raise InputError(
                "a layout is checked against its own code, and takes no other option", _file_name(schedule)
            )
        return verify_layout(subject)
    with located(_file_name(schedule)):
        loaded = _schedule(subject)
    reference = None if against is None else read_reference(program_if_by_hand(_opened(against)), loaded)
    with located(_file_name(schedule)), collector_paused():
        report = verify_schedule(loaded, reference)
        if loaded.is_protected and report.checks[0].status == "proved":
            from .noise.protection import protection_check

            *about_layers, program_check = report.checks
            report = replace(report, checks=(*about_layers, protection_check(loaded), program_check))
        if faults and report:
            from .noise.distance import with_distance

            return with_distance(report, loaded)
        return report


def check_encoder(
    encoder: ProgramSource | Lattice,
    code: PathLike | Sequence[str] | None = None,
    *,
    inputs: Sequence[int] | None = None,
) -> EncoderReport:
    """Check an encoder against a code, or find the code that it makes.

    Args:
        encoder: A Clifford circuit, or layers that were written by hand, in any form that `compile` takes.
        code: A name, a file or a list of stabilizers.
        inputs: The circuit's qubits that hold the data. The default is the first, or those that suit the code best.

    Returns:
        A dictionary that says whether it `holds`, and gives the `reason`.

    Examples:
        >>> import stim
        >>> mbqc_lattice.check_encoder(stim.Circuit("H 0\\nCX 0 1 0 2"), "bit-flip")["logical_operation"]
        {'X0': 'Z', 'Z0': 'X'}
    """
    from .by_hand.opening import program_if_by_hand
    from .codes.catalogue import stabilizer_code
    from .inspection.encoders import checked_encoder
    from .program.model import Program

    opened = program_if_by_hand(_opened(encoder))
    program, wanted = (
        opened if isinstance(opened, Program) else _logical_program(opened),
        code and stabilizer_code(code),
    )
    with located(_file_name(encoder)):
        return checked_encoder(program, wanted or None, inputs)


def run(
    schedule: ScheduleSource,
    shots: int,
    seed: int | None = None,
    noise: NoiseSpec = None,
    *,
    device: DeviceSource | None = None,
    input_state: InputState | None = None,
    nodes: bool = False,
) -> dict[str, int]:
    """Sample the classical bits that a schedule's layers give.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.
        shots: How many times to run it.
        seed: A whole number that makes the counts repeatable.
        noise: Error rates, as text such as "storage=0.01,circuit=1e-4" or as a dictionary of the same.
        device: A device to take the noise from. Any rate in `noise` takes the place of the device's.
        input_state: The state of the open inputs, as for `state`.
        nodes: For an unencoded pattern as written, start each bit string with its nodes' outcomes and a space. They
            are in the order of `stats["nodes"]`, with the first on the right.

    Returns:
        Counts by bit string, with classical bit 0 on the right.

    Raises:
        CheckError: The layers do not carry out one definite program.

    Examples:
        >>> sorted(mbqc_lattice.run(mbqc_lattice.compile("examples/ghz.qasm"), shots=100, seed=1))
        ['000', '111']
    """
    import numpy as np

    from .simulation.noisy_run import sample_noisy
    from .simulation.sampling import Reading, check_seed, check_shots, sample_schedule

    check_shots(shots)
    check_seed(seed)
    loaded, random = _schedule(schedule), np.random.default_rng(seed)
    rates = _noise_on(loaded, noise, device)
    with located(_file_name(schedule)):
        reading = Reading.of(loaded, input_state, nodes)
        return sample_noisy(reading, rates, shots, random) if rates else sample_schedule(reading, shots, random)


def state(schedule: ScheduleSource, input_state: InputState | None = None) -> qiskit.quantum_info.Statevector:
    """The state that a schedule's layers leave on the logical qubits.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.
        input_state: The state of its open inputs, which are otherwise |0>. It is a label such as "0+1" or a vector,
            both in Qiskit's order with qubit 0 on the right, a `.npy` file of such a vector, or a pure state of Qiskit
            or graphix.

    Returns:
        The state, in which qubit i is the program's qubit i. Its global phase has no meaning.

    Raises:
        InputError: The output is a mixed state, or is too large.

    Examples:
        >>> import stim
        >>> gate = mbqc_lattice.compile(stim.Circuit("CX 0 1"), inputs="open")
        >>> abs(mbqc_lattice.state(gate, "01").data).round(9)
        array([0., 0., 0., 1.])
    """
    from qiskit.quantum_info import Statevector

    from .simulation.outputs import output_state

    with located(_file_name(schedule)):
        return Statevector(output_state(_schedule(schedule), input_state))


def expectation(schedule: ScheduleSource, observable: Observable, input_state: InputState | None = None) -> float:
    """The exact mean of an observable in the state that a schedule's layers leave, which may be mixed.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.
        observable: A Pauli product or a real sum of them. It is text such as "0.5*ZZ - XI", with qubit 0 on the
            right, or "Z0 Z1"; a dictionary of weights by product; a Qiskit `SparsePauliOp`; or a `stim.PauliString`.
        input_state: The state of the open inputs, as for `state`.

    Returns:
        The mean. A Clifford program may have any width, unless its input is given as a vector.

    Examples:
        >>> mbqc_lattice.expectation(mbqc_lattice.compile("examples/ghz.qasm"), "0.5*ZZI + Z0")
        0.5
    """
    from .simulation.outputs import expectation_value

    with located(_file_name(schedule)):
        return expectation_value(_schedule(schedule), observable, input_state)


def estimate(
    source: ProgramSource,
    device: DeviceSource | None = None,
    noise: NoiseSpec = None,
    target: float | None = None,
    *,
    seed: int | None = 0,
    plot: PathLike | None = None,
) -> Estimates:
    """Compare the ways to encode a program: their sites, their run time and their chance of failure.

    Args:
        source: The program, in any form that `compile` takes. It may have unbound parameters.
        device: A device's name, its file, or the same value in a dictionary. It may give a size, times and noise.
        noise: Error rates, as for `run`. With no noise here or in the device, "circuit=1e-3" is assumed.
        target: A chance of failure. The best scheme is then the one with the fewest sites that meets it and fits the
            device. A figure has a range, all of which must meet the target. With no target, the best scheme is the
            one whose range ends lowest.
        seed: For the sampling. None gives a fresh one.
        plot: Where to save a figure of failure against sites.

    Returns:
        A dictionary with `schemes` and `best`, which prints as a table.

    Examples:
        >>> found = mbqc_lattice.estimate("examples/ghz.qasm", device="rydberg-array", target=0.1)
        >>> found["best"]["code"]
        'none'
    """
    from .drawing.pictures import image_format, save_figure
    from .estimation.choice import estimates_for
    from .machine.hardware import read_hardware

    if plot is not None:
        image_format(plot)
    with collector_paused():
        found = estimates_for(_logical_program(source), read_hardware(device), noise, target, seed)
    if plot is not None:
        from .estimation.plot import plot_estimates

        save_figure(plot_estimates(found), plot)
    return found


def export(
    schedule: ScheduleSource,
    path: PathLike,
    noise: NoiseSpec = None,
    *,
    observables: str = "bits",
    device: DeviceSource | None = None,
) -> None:
    """Write a schedule in another tool's format.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.
        path: The file to write: a stim circuit (`.stim`), layers for a controller (`.jsonl`), OpenQASM 3 (`.qasm`),
            a pattern (`.mbqc`) or layers to edit by hand (`.lattice`). A name that ends in `.gz` is compressed.
        noise: Error rates, as for `run`, for a stim circuit or for the matching graphs in a controller's layers.
        observables: "bits" for the program's classical bits, or "deterministic" for those parities of its results
            that are not random. A detector error model, and so sinter, needs the second.
        device: A device to take the noise from, as for `run`.

    Examples:
        >>> import stim
        >>> mbqc_lattice.export(mbqc_lattice.compile("examples/ghz.qasm"), "ghz.stim")
        >>> stim.Circuit.from_file("ghz.stim").num_observables
        3
    """
    from .exports.table import write_export

    loaded = _schedule(schedule)
    rates = _noise_on(loaded, noise, device)
    with located(_file_name(schedule)):
        write_export(loaded, path, rates, observables)


def to_stim(
    schedule: ScheduleSource,
    noise: NoiseSpec = None,
    *,
    observables: str = "bits",
    device: DeviceSource | None = None,
) -> stim.Circuit:
    """The lattice's own circuit, with one qubit for each site. It is the circuit that `export` writes.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.
        noise: Error rates to write into the circuit, as for `run`.
        observables: "bits" or "deterministic", as for `export`.
        device: A device to take the noise from, as for `run`.

    Returns:
        The circuit. By default its observable i is the program's classical bit i.

    Raises:
        InputError: The schedule has an angle or a condition that stim cannot hold.

    Examples:
        >>> schedule = mbqc_lattice.compile("examples/ghz.qasm")
        >>> mbqc_lattice.to_stim(schedule).num_qubits == schedule.stats["sites"]
        True
    """
    from .exports.stim_circuit import stim_circuit

    loaded = _schedule(schedule)
    rates = _noise_on(loaded, noise, device)
    with located(_file_name(schedule)):
        return stim_circuit(loaded, rates, observables)


def to_qiskit(schedule: ScheduleSource) -> qiskit.QuantumCircuit:
    """The lattice's own circuit with its feed-forward, conditions and decoders. It is what `export` writes as OpenQASM.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.

    Returns:
        A dynamic circuit. The site (x, y) is its qubit y·width + x, and the program's classical bits are in the
        register `result`. A barrier with the label "sweep N" marks the storage window before each sweep.

    Raises:
        InputError: The schedule needs a matching decoder, or is too large.

    Examples:
        >>> circuit = mbqc_lattice.to_qiskit(mbqc_lattice.compile("examples/ghz.qasm", code="none"))
        >>> circuit.num_qubits, circuit.cregs[0].name
        (3, 'result')
    """
    from .exports.qiskit_circuit import qiskit_circuit

    with located(_file_name(schedule)):
        return qiskit_circuit(_schedule(schedule))


def draw(
    subject: ScheduleSource | nx.Graph | GraphForm | graphix.Pattern | graphix.OpenGraph,
    path: PathLike | None = None,
    *,
    ax: Axes | None = None,
    view: str | None = None,
    sweep: int | str | range | None = None,
    rows: int | str | range | None = None,
    layers: int | str | range | None = None,
    complement: Sequence[Hashable] = (),
) -> Figure | None:
    """Draw a schedule, a pattern, a graph, a layout or a device.

    Args:
        subject: A schedule, a pattern, an open graph, a graph, a `Lattice`, the name of a graph or of a code, or the
            path of any of those, of a layout or of a device. A code is shown as its graph with its hubs.
        path: Where to save it: `.png`, `.svg`, `.pdf`, or `.html` for a page that plays a schedule.
        ax: The matplotlib Axes to draw on. The default is a new figure.
        view: For a schedule: "sweep" for one sweep's pulses and the graph that they make (the default), "layers"
            for a panel for each layer of one sweep, "program" for rows against sweeps, or "steps" for the patches
            and buses of each sweep (the default for a surface-code schedule).
        sweep: The sweeps to show: a number, a range, text such as "2-5", or "all".
        rows: The rows to show, in the same way.
        layers: The layers of the sweep to show, in the same way. Giving them selects the layers view.
        complement: A vertex, or the two ends of an edge. The graph is shown before and after complementing there.

    Returns:
        The matplotlib figure, or None for a page.

    Examples:
        >>> mbqc_lattice.draw("pentagon", "pentagon.svg")
        <Figure size ...>
    """
    from .drawing.pictures import Options, draw_picture

    return draw_picture(subject, path, ax, Options(view, sweep, rows, layers, complement))[0]


def to_pattern(schedule: ScheduleSource) -> graphix.Pattern:
    """The logical program of a schedule's layers, as a measurement pattern.

    Args:
        schedule: A schedule or a `Lattice`, or the path of one.

    Returns:
        A graphix `Pattern` with any open inputs. Its outputs are the unmeasured qubits, and then those that the final
        measurements would read, by classical bit.

    Examples:
        >>> len(mbqc_lattice.to_pattern(mbqc_lattice.compile("examples/ghz.qasm")).output_nodes)
        3
    """
    from .exports.pattern import to_graphix_pattern

    with located(_file_name(schedule)):
        return to_graphix_pattern(_schedule(schedule))


def _opened(source: object) -> object:
    """A file's content in place of its path, since standard input can be read only once."""
    from .frontends.dispatch import content_if_path, is_state_name

    return source if is_state_name(source) else content_if_path(source)


def _logical_program(source: object, protocol: Protocol | None = None, open_inputs: bool = False) -> Program:
    """A named state's program depends on the logical basis of the protocol, or else of the default one."""
    from .frontends.dispatch import is_state_name, read_program

    if not (isinstance(source, str) and is_state_name(source)):
        program = read_program(source, open_inputs)
        if open_inputs and not program.interface.inputs:
            warn(InputError("this pattern has no input nodes, so none are open", _file_name(source)))
        return program
    if open_inputs:
        raise InputError(f"{source} names a state, which has no inputs to leave open")
    from .papers.named_states import program_for_state
    from .protocols.interface import Encoding
    from .protocols.table import protocol_named

    return program_for_state(source, (protocol or protocol_named(None, Encoding())).one_row().code)


def _noise_on(schedule: Schedule, noise: NoiseSpec, device: DeviceSource | None) -> Noise:
    from .machine.hardware import noisy_hardware
    from .machine.noise import parse_rates
    from .schedule.exposure import warn_of_idle_rates

    hardware = noisy_hardware(device, noise)
    warn_of_idle_rates(schedule, parse_rates(noise))
    return hardware.noise(noise)


def _file_name(value: object) -> str | None:
    return os.fspath(value) if isinstance(value, str | os.PathLike) else None


def _schedule(schedule: ScheduleSource) -> Schedule:
    from .by_hand.opening import open_schedule

    loaded = open_schedule(schedule)
    with located(_file_name(schedule)):
        loaded.require_values()
    return loaded
