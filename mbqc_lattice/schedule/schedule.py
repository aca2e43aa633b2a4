"""`Schedule`: what users get from the compiler, and the ways to look into it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NotRequired, TypedDict

from ..machine.timing import seconds_text
from ..support.arrays import Floats
from ..support.files import PathLike
from ..support.notebook import Displayable
from ..support.wording import counted
from .binding import bound
from .file_writer import save_schedule
from .listing import ScheduleLayer, listed_layers
from .parameters import listed
from .stored import StoredSchedule
from .validation import require_valid

_NAMES_PRINTED = 8


class Stats(TypedDict):
    """A schedule's costs, and where its qubits end. It is a plain dictionary with these keys.

    Attributes:
        qubits: The program's qubits.
        rows: The logical qubits on the lattice, with any helpers that the program needs.
        sweeps: How many sweeps there are.
        pulses: How many global CZ pulses fire.
        layers: How many layers are not empty.
        measurement_rounds: How many of those layers measure. They set the run time.
        seconds: How long one run takes, if it was compiled for a device that has times.
        width: The lattice's columns.
        height: The lattice's lines.
        sites: Width times height.
        measurements: How many times a site is measured.
        unprotected_steps: In a fault-tolerant schedule, the rotations in which one fault can do harm.
        distance: Of the surface-code patches, if the rows are such.
        rounds: How many times those patches measure their checks, with each repeated sweep counted once.
        magic_states: How many T states those patches use up. Like an unprotected step, one fault can spoil one.
        parameters: The names that `bind` needs values for, if there are any.
        protocol: Its name.
        code: Its name.
        logical_x: The logical X of a block, one letter for each site.
        logical_z: The logical Z of a block.
        inputs: If it has open inputs: for each, the `[x, y]` sites on which its block must stand at the start.
        outputs: For each qubit, the `[x, y]` sites of its block at the end. It is empty if the qubit ends measured.
        nodes: For a pattern as written: by each node's name, its `sites`, and the `sweep` in which it is measured. That
            is None for an output.
        output_codes: If some block ends in another code: each block's `name`, `logical_x` and `logical_z`.

    Examples:
        >>> stats = mbqc_lattice.compile("examples/ghz.qasm").stats
        >>> stats["qubits"], stats["pulses"], stats["code"]
        (3, 4, 'five-qubit')
    """

    qubits: int
    rows: int
    sweeps: int
    pulses: int
    layers: int
    measurement_rounds: int
    seconds: NotRequired[float]
    width: int
    height: int
    sites: int
    measurements: int
    unprotected_steps: NotRequired[int]
    distance: NotRequired[int]
    rounds: NotRequired[int]
    magic_states: NotRequired[int]
    parameters: NotRequired[list[str]]
    protocol: str
    code: str
    logical_x: str
    logical_z: str
    inputs: NotRequired[list[list[list[int]]]]
    outputs: list[list[list[int]]]
    nodes: NotRequired[dict[str, dict[str, Any]]]
    output_codes: NotRequired[list[dict[str, str]]]


class Schedule(StoredSchedule, Displayable):
    """A compiled program: the layers that a lattice carries out, in order. `compile` and `load` return one.

    Its public members are `stats`, `layers`, `bind` and `save`. Printing one that was just compiled also says if its
    size kept the compiler from trying an optimisation.

    Examples:
        >>> print(mbqc_lattice.compile("examples/ghz.qasm"))
        ghz: 3 qubits, 2 sweeps, 4 pulses, ... sites, ... measurements (wheel, five-qubit)
          ... layers, of which ... are measurement rounds
    """

    def __dir__(self) -> list[str]:
        # Completion should not offer the stored fields, which may change between releases.
        return ["bind", "layers", "save", "stats", *(name for name in super().__dir__() if name.startswith("__"))]

    def __repr__(self) -> str:
        stats: dict[str, object] = dict(self.stats)
        keys = ("qubits", "sweeps", "pulses", "width", "height")
        return f"<Schedule {self.source.name!r}: {', '.join(f'{key}={stats[key]}' for key in keys)}>"

    def __str__(self) -> str:
        return "\n  ".join((f"{self.source.name}: {summary_of(self.stats)}", *self.notes))

    @cached_property
    def _layers_by_kind(self) -> Counter[str]:
        return Counter(self.layer_kinds[layer] for sweep in self.sweeps for layer in self.busy_layers(sweep))

    @cached_property
    def _seconds(self) -> float:
        return self.seconds(self.times) if self.times else 0.0

    @property
    def stats(self) -> Stats:
        """The figures that `mbqc-lattice compile --json` prints.

        Returns:
            A dictionary with the keys that `Stats` lists.

        Examples:
            >>> mbqc_lattice.compile("examples/ghz.qasm").stats["pulses"]
            4
        """
        final = self.final_rows
        blocks = [final[row].sites if row in final else () for row in self.interface.outputs]
        stats = Stats(
            qubits=len(self.interface.outputs),
            rows=self.interface.wires,
            sweeps=len(self.sweeps),
            pulses=self.pulse_count,
            layers=self._layers_by_kind.total(),
            measurement_rounds=self._layers_by_kind["measure"],
            width=self.width,
            height=self.height,
            sites=self.width * self.height,
            measurements=self.measurement_count,
            protocol=self.protocol,
            code=self.code.name,
            logical_x=self.code.logical_x[0],
            logical_z=self.code.logical_z[0],
            outputs=[[list(site) for site in block] for block in blocks],
        )
        if self.input_rows:
            stats["inputs"] = [[list(site) for site in held.sites] for held in self.input_rows.values()]
        if self.nodes:
            places = self.node_sites.items()
            stats["nodes"] = {
                node.name: {"sites": list(map(list, sites)), "sweep": node.sweep} for node, sites in places
            }
        if self.is_protected:
            stats["unprotected_steps"] = self.angle_count
        if any(code != self.code for code in self.output_codes):
            stats["output_codes"] = [
                {"name": code.name, "logical_x": code.logical_x[0], "logical_z": code.logical_z[0]}
                for code in self.output_codes
            ]
        if self.code_distance:
            stats["distance"], stats["rounds"] = self.code_distance, sum(map(self.rounds_in, self.sweeps))
            stats["magic_states"], stats["unprotected_steps"] = self.magic_states, self.angle_count - self.magic_states
        if self.times:
            stats["seconds"] = self._seconds
        if self.parameters:
            stats["parameters"] = list(self.parameters.needed)
        return stats

    def bind(self, values: Mapping[Any, Any] | Sequence[float] | Floats) -> Schedule:
        """Give values to the parameters that the program was compiled with. Only angles change.

        Args:
            values: A number for each parameter, in the unit that the program used. A key is a name, a Qiskit
                `Parameter` or a graphix `Placeholder`. A vector of parameters may have a list of numbers.
                A plain list or array is in the order of `stats["parameters"]`.

        Returns:
            A new schedule with no parameters. This one is left as it is.

        Raises:
            InputError: A name is unknown or is left out, or a value makes some angle undefined.

        Examples:
            >>> ansatz = mbqc_lattice.compile("examples/ansatz.qasm")
            >>> ansatz.stats["parameters"]
            ['theta', 'phi']
            >>> mbqc_lattice.run(ansatz.bind({"theta": 0, "phi": 0.4}), shots=10)
            {'00': 10}
        """
        return bound(self, values)

    def layers(self) -> Iterator[ScheduleLayer]:
        """Go through the layers in time order. They are made one sweep at a time, so any schedule fits in memory.

        Returns:
            Each layer that is not empty. Layers that repeat until their checks pass come once.

        Examples:
            >>> schedule = mbqc_lattice.compile("examples/ghz.qasm")
            >>> [layer.kind for layer in schedule.layers() if layer.kind.endswith("pulse")]
            ['horizontal-pulse', 'vertical-pulse', 'horizontal-pulse', 'vertical-pulse']
        """
        self.require_values()
        require_valid(self)
        return listed_layers(self)

    def save(self, path: PathLike) -> None:
        """Write the schedule as JSON. An existing file is replaced whole or left alone.

        Args:
            path: The file to write, or `-` for standard output.

        Examples:
            >>> mbqc_lattice.compile("examples/ghz.qasm").save("ghz.json")
            >>> mbqc_lattice.load("ghz.json").stats["qubits"]
            3
        """
        require_valid(self)
        save_schedule(self, path)


def summary_of(stats: Stats) -> str:
    """The main costs, in two lines."""
    text = f"{counted(stats['qubits'], 'qubit')}, {counted(stats['sweeps'], 'sweep')}, "
    text += f"{counted(stats['pulses'], 'pulse')}, {{width}} x {{height}} = {counted(stats['sites'], 'site')}, "
    text += f"{counted(stats['measurements'], 'measurement')} ({{protocol}}, {{code}})"
    if "rounds" in stats:
        text += "; {rounds:,} rounds at distance {distance}"
    if stats.get("magic_states"):
        text += "; {magic_states:,} magic states"
    if stats.get("unprotected_steps") or ("unprotected_steps" in stats and "rounds" not in stats):
        text += "; {unprotected_steps:,} unprotected steps"
    text += "\n  {layers:,} layers, of which {measurement_rounds:,} are measurement rounds"
    text = text.format(**stats)
    if "seconds" in stats:
        text += f"; a run takes {seconds_text(stats['seconds'])}"
    if names := stats.get("parameters"):
        text += f"\n  parameters to bind: {listed(names, _NAMES_PRINTED)}"
    return text
