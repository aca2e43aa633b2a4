"""`Lattice`: drives the machine by hand, one layer at a time."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, Self

from ..errors import InputError
from ..machine.hardware import DeviceSource, read_hardware
from ..machine.layers import Site
from ..machine.state import LIVE
from ..schedule.schedule import Schedule
from ..support.files import PathLike, atomic_write, read_nonempty_text
from ..support.notebook import Displayable
from ..support.wording import counted
from .scheduling import schedule_of
from .script import Script, WrittenLayer
from .state import LatticeState
from .text import Token, axis_named, check_size, read_script, script_lines, token_lines, words_in
from .words import Word, at_angle, word_of

Sites = Iterable[Sequence[int]]
# One word for some sites, a picture with a word for each, or a word by site.
Words = str | Mapping[Site, Any]


class Lattice(Displayable):
    """A lattice that you drive by hand. You write the layers, and every dependency on outcomes is derived.

    Each method that adds a layer returns the lattice, and raises `InputError`, with nothing changed, if the machine
    could not do it. Whatever takes a schedule takes a lattice too.

    Args:
        width: Its columns. It may be left out if the device has a size.
        height: Its lines.
        device: A device's name, its file, or the same value in a dictionary. Its dead sites cannot be used.
        inputs: The sites (x, y) that hold an open input at the start. They are the first qubits, unless this is a
            dictionary by the qubits' numbers. All other sites start in |0>.
        name: For pictures and reports.

    Examples:
        >>> lattice = mbqc_lattice.Lattice(4, 1).prepare("+").pulse("horizontal").measure(". X X .")
        >>> list(lattice.state().graph.edges)
        [((0, 0), (3, 0))]
    """

    def __init__(
        self,
        width: int | None = None,
        height: int | None = None,
        *,
        device: DeviceSource | None = None,
        inputs: Sites | Mapping[int, Sequence[int]] = (),
        name: str = "lattice",
    ) -> None:
        hardware = read_hardware(device)
        if width is None and height is None and hardware.lattice:
            width, height = hardware.lattice.width, hardware.lattice.height
        if not (_is_whole(width) and _is_whole(height) and width and height and min(width, height) > 0):
            raise InputError("a lattice needs a width and a height of at least 1, or a device that has a size")
        self._script = Script(int(width), int(height), hardware, {}, name)
        sites = self._numbers(inputs.values() if isinstance(inputs, Mapping) else inputs)
        qubits = list(inputs) if isinstance(inputs, Mapping) else range(len(sites))
        if not all(_is_whole(qubit) and qubit >= 0 for qubit in qubits):
            raise InputError("the keys of `inputs` are the numbers of qubits, from 0")
        self._script = Script(int(width), int(height), hardware, dict(zip(map(int, qubits), sites, strict=True)), name)

    @classmethod
    def load(cls, path: PathLike, device: DeviceSource | None = None) -> Self:
        """Read a `.lattice` file. More layers may then be added.

        Args:
            path: The file, or `-` for standard input.
            device: A device to put it on, at the top left corner.

        Returns:
            The lattice.

        Examples:
            >>> mbqc_lattice.Lattice.load("layouts/joo-feder/even-bridge.lattice").state().sites
            [(0, 0), (3, 0)]
        """
        lattice = cls.__new__(cls)
        lattice._script = read_script(read_nonempty_text(path), read_hardware(device))
        return lattice

    def save(self, path: PathLike) -> None:
        """Write the layers as a `.lattice` file. An existing file is replaced whole or left alone.

        Args:
            path: The file to write, or `-` for standard output.

        Examples:
            >>> mbqc_lattice.Lattice(2, 1).prepare("+").pulse("horizontal").save("pair.lattice")
            >>> mbqc_lattice.load("pair.lattice").stats["pulses"]
            1
        """
        with atomic_write(path) as stream:
            stream.writelines(f"{line}\n" for line in script_lines(self._script))

    def prepare(self, states: Words, sites: Sites | None = None) -> Self:
        """Add a layer that puts sites in |+> or in |0>.

        Args:
            states: "+" or "0"; or a picture, as in a `.lattice` file; or a dictionary of those words by site.
            sites: Where one word applies. The default is every site that holds no qubit.

        Returns:
            This lattice.

        Examples:
            >>> mbqc_lattice.Lattice(3, 1).prepare("+ 0 +").state().sites
            [(0, 0), (2, 0)]
        """
        script = self._script
        free = (site for site, state in enumerate(script.machine.states) if state != LIVE and site not in script.dead)
        return self._add("prepare", self._words("prepare", states, sites, free))

    def local(self, gates: Words, sites: Sites | None = None) -> Self:
        """Add a layer of single-qubit Clifford gates.

        Args:
            gates: A gate by its name in stim, such as "H"; or a picture; or a dictionary of names by site.
            sites: Where one gate applies. The default is every live site.

        Returns:
            This lattice.

        Examples:
            >>> mbqc_lattice.Lattice(2, 1).prepare("+").local("S", [(1, 0)]).state().gates
            {(1, 0): 'S'}
        """
        return self._add("local", self._words("local", gates, sites, self._script.live_sites))

    def pulse(self, axis: str) -> Self:
        """Add a pulse: a CZ on every pair of neighbours along an axis. It cannot be aimed.

        Args:
            axis: "horizontal" or "vertical".

        Returns:
            This lattice.

        Examples:
            >>> mbqc_lattice.Lattice(3, 2).prepare("+").pulse("vertical").state().graph.number_of_edges()
            3
        """
        return self._add(axis_named(str(axis)), {})

    def measure(
        self, bases: Words, sites: Sites | None = None, *, angle: float | None = None, bits: Sites = ()
    ) -> Self:
        """Add a layer of measurements. A random outcome only leaves a byproduct, unless it is among the `bits`.

        Args:
            bases: "X", "Y" or "Z", or a plane with its angle such as "XY(pi/4)"; or a picture; or a dictionary of
                such words by site, in which a plane and an angle may also be a pair.
            sites: Where one basis applies. The default is every live site.
            angle: In radians, if `bases` is the plane "XY" or "YZ".
            bits: The sites whose outcomes are the next classical bits, in order.

        Returns:
            This lattice.

        Examples:
            >>> wire = mbqc_lattice.Lattice(2, 1, inputs=[(0, 0)]).prepare("+").pulse("horizontal")
            >>> print(wire.measure("XY", [(0, 0)], angle=0.3).state().circuit.count_ops()["rz"])
            1
        """
        words = self._words("measure", bases if angle is None else (bases, angle), sites, self._script.live_sites)
        first = 1 + max((number for layer in self._script.layers for number in layer.bits.values()), default=-1)
        return self._add("measure", words, {site: number for number, site in enumerate(self._numbers(bits), first)})

    def outputs(self, sites: Sites) -> Self:
        """Number the sites that are live at the end. Otherwise they are in reading order.

        Args:
            sites: All of them, in order.

        Returns:
            This lattice.

        Examples:
            >>> mbqc_lattice.Lattice(2, 1).prepare("+").outputs([(1, 0), (0, 0)]).state().sites
            [(1, 0), (0, 0)]
        """
        self._script.outputs = tuple(self._numbers(sites))
        return self

    def state(self) -> LatticeState:
        """What the live sites hold after the layers so far. Later layers do not change it.

        Returns:
            Their graph and its gates, their stabilizers, their byproducts, and the map of any inputs.

        Examples:
            >>> mbqc_lattice.Lattice(2, 1).prepare("+").pulse("horizontal").state().stabilizers
            [stim.PauliString("+XZ"), stim.PauliString("+ZX")]
        """
        return LatticeState(self._script)

    def schedule(self) -> Schedule:
        """The layers so far, with their derived frame, signs and detectors.

        Returns:
            A schedule of one sweep. Its qubits are the outputs, and its program is what the layers were found to do.

        Examples:
            >>> mbqc_lattice.Lattice(2, 1).prepare("+").pulse("horizontal").schedule().stats["outputs"]
            [[[0, 0]], [[1, 0]]]
        """
        return schedule_of(self._script)

    def __repr__(self) -> str:
        script = self._script
        size = f"{script.width} x {script.height} sites, {counted(len(script.layers), 'layer')}"
        return f"<Lattice {script.name!r}: {size}, {len(script.live_sites):,} live>"

    def __str__(self) -> str:
        return "\n".join(script_lines(self._script))

    def _add(self, kind: str, words: dict[int, Word], bits: dict[int, int] | None = None) -> Self:
        self._script.add(WrittenLayer(kind, words, bits or {}))
        return self

    def _numbers(self, sites: Sites) -> list[int]:
        script, numbers = self._script, dict[int, None]()
        listed: list[Any] = list(sites) if isinstance(sites, Iterable) else [sites]
        # One site by itself is a pair of numbers.
        for site in [listed] if len(listed) == 2 and all(map(_is_whole, listed)) else listed:
            if not (isinstance(site, Iterable) and len(pair := list(site)) == 2 and all(map(_is_whole, pair))):
                raise InputError(f"a site is a pair of whole numbers (x, y), not {site!r:.60}")
            x, y = map(int, pair)
            if not (0 <= x < script.width and 0 <= y < script.height):
                raise InputError(f"the site {x, y} is outside the lattice of {script.width} x {script.height} sites")
            if y * script.width + x in numbers:
                raise InputError(f"the site {x, y} is listed twice")
            numbers[y * script.width + x] = None
        return list(numbers)

    def _words(self, kind: str, words: Any, sites: Sites | None, usual: Iterable[int]) -> dict[int, Word]:
        if isinstance(words, Mapping) and sites is None:
            return dict(zip(self._numbers(words), (_word(kind, word) for word in words.values()), strict=True))
        picture = list(token_lines(words)) if isinstance(words, str) and sites is None else []
        if sum(map(len, picture)) > 1:
            check_size(picture, self._script.width, self._script.height, Token("", 1, 1))
            return words_in(kind, [token for line in picture for token in line])
        return dict.fromkeys(usual if sites is None else self._numbers(sites), _word(kind, words))


def _is_whole(number: object) -> bool:
    return isinstance(number, Integral) and not isinstance(number, bool)


def _word(kind: str, word: object) -> Word:
    match word:
        case (str(plane), angle) if kind == "measure" and isinstance(angle, Real):
            return at_angle(plane.upper(), float(angle) / math.pi)
        case str() | int():
            return word_of(kind, str(word).strip())
    raise InputError(f"a `{kind}` layer takes one word and its sites, a picture, or words by site, not {word!r:.60}")
