"""Follows the state of the live sites through the layers, with every outcome left open.

The state is held as stabilizers, and as an X and a Z for each *logical wire*. An open input is such a wire. So is a
stabilizer that an angle's rotation disturbs: it becomes the X of a new wire in |+>, and the rotation's axis its Z. The
layers then amount to rotations on the wires, followed by a Clifford map from the wires to the sites.

An outcome is random if it anticommutes with a stabilizer, which can then undo it. Each operator keeps the outcomes that
its sign depends on. If nothing can undo an outcome, it is certain, or else it reads a wire.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import NamedTuple

from ..graphs.pauli_masks import Echelon, Tracked, bits_at, mask_from, mask_of, places_in, product_of, split_by_reading
from ..machine.layers import BASES, ROTATIONS
from ..support.arrays import ints
from ..support.cliffords import TO_Z
from .words import Word


class Event(NamedTuple):
    layer: int
    site: int


class Turn(NamedTuple):
    """What a measurement's angle does: it turns the wires about `axis`, if the `sign` outcomes set its sign."""

    event: Event
    axis: dict[int, str]
    angle: float
    sign: int
    input_frames: list[int]  # the bits of the inputs' frames that set its sign too


class Reading(NamedTuple):
    """An outcome that is kept as a classical bit. Its qubit is followed on, as if it were read only at the end."""

    event: Event
    is_negative: bool
    number: int | None  # None if it was not numbered, but reads an input


class UndoneAngleError(Exception):
    """The outcome cannot be undone without changing what the angle does."""

    def __init__(self, outcome: Event, angle: Event) -> None:
        super().__init__()
        self.outcome, self.angle = outcome, angle


class Tracker:
    """A site's place in a mask is its number. The places of the readings follow those of the sites."""

    def __init__(self, sites: int, inputs: Sequence[int]) -> None:
        self._sites, self.inputs = sites, len(inputs)
        self.live = mask_of(inputs)
        self.stabilizers: list[Tracked] = []
        self.outcomes: list[Event] = []
        # Each wire's X, and then its Z.
        self.logicals = [pauli for site in inputs for pauli in (Tracked(1 << site), Tracked(0, 1 << site))]
        # The same Paulis as errors, which is what the inputs' frames are. Each has the outcomes that it flips.
        self._input_frames = list(self.logicals)
        self.plain = 0  # the outcomes that are 1 in the run that needs no frame
        self.detectors: list[int] = []  # parities that are as they are in that run
        self.turns: list[Turn] = []
        self.readings: list[Reading] = []
        self.idle_angles: list[Event] = []  # whose rotation only makes a global phase
        self._openers: list[Event] = []  # by wire after the inputs: the angle that made it

    def copy(self) -> Tracker:
        twin = copy(self)
        vars(twin).update({name: list(value) for name, value in vars(self).items() if isinstance(value, list)})
        return twin

    @property
    def reading_places(self) -> range:
        return range(self._sites, self._sites + len(self.readings))

    def _change(self, change: Callable[[Tracked], Tracked]) -> None:
        self.stabilizers, self.logicals = list(map(change, self.stabilizers)), list(map(change, self.logicals))

    def _evolve(self, change: Callable[[Tracked], Tracked]) -> None:
        self._change(change)
        self._input_frames = list(map(change, self._input_frames))

    def input_frames_in(self, pauli: Tracked, outcomes: int) -> list[int]:
        """The bits of the inputs' frames that negate this Pauli times the parity of these outcomes."""
        flips = ((error.x & pauli.z ^ error.z & pauli.x, error.outcomes & outcomes) for error in self._input_frames)
        return [bit for bit, (own, read) in enumerate(flips) if (own.bit_count() + read.bit_count()) % 2]

    def _wake(self, sites: int) -> None:
        """A site in |0> needs no stabilizer until something is done to it."""
        self.stabilizers += (Tracked(0, 1 << site) for site in places_in(sites & ~self.live))
        self.live |= sites

    def prepare(self, sites: int) -> None:
        """In |+>."""
        self.stabilizers += (Tracked(1 << site) for site in places_in(sites))
        self.live |= sites

    def gates(self, names: Mapping[int, str]) -> None:
        self._wake(mask_of(names))
        for name in sorted(set(names.values()) - {"I"}):
            sites = mask_of(site for site, own in names.items() if own == name)
            self._evolve(partial(Tracked.after_gate, name=name, sites=sites))

    def pulse(self, firsts: int, step: int) -> None:
        self._evolve(lambda operator: operator.after_czs(firsts, step))

    def measure(self, layer: int, words: Mapping[int, Word], bits: Mapping[int, int]) -> None:
        """Each basis is first turned into Z, which makes X the axis of each angle."""
        self.gates({site: TO_Z[BASES[word.action]] for site, word in words.items()})
        self._turn(layer, {site: word for site, word in sorted(words.items()) if word.angle is not None})
        for site in sorted(bits, key=bits.__getitem__):
            self._keep(Event(layer, site), words[site], bits[site])
        measured = mask_of(site for site in words if site not in bits)
        undone = self._remove_anticommuting(measured)
        for site in places_in(self._reading_wires(measured)):
            self._require_inputs_only(Event(layer, site))
            self._keep(Event(layer, site), words[site], None)
            measured ^= 1 << site
        self._record(layer, measured, words)
        if undone < measured.bit_count():
            self._find_detectors()

    def _turn(self, layer: int, angled: Mapping[int, Word]) -> None:
        for site in angled:
            self._open_wire(Event(layer, site))
        echelon = Echelon(self.stabilizers) if angled else Echelon()
        for site, word in angled.items():
            # The axis has the X of each wire whose Z it anticommutes with, and the other way round.
            parts = sorted(index ^ 1 for index, logical in enumerate(self.logicals) if logical.z >> site & 1)
            axis: dict[int, str] = {}
            for index in parts:
                axis[index // 2] = "Y" if index // 2 in axis else "XZ"[index % 2]
            logical = product_of((Tracked(phase=len(parts) - len(axis)), *(self.logicals[index] for index in parts)))
            ratio = echelon.remainder(Tracked(1 << site).times(logical))
            sense = ROTATIONS[word.action][1] * (-1 if ratio.given(self.plain).is_negative else 1)
            if axis:
                frames = self.input_frames_in(Tracked(1 << site), ratio.outcomes)
                self.turns.append(Turn(Event(layer, site), axis, sense * (word.angle or 0.0), ratio.outcomes, frames))
            else:
                self.idle_angles.append(Event(layer, site))

    def _open_wire(self, angle: Event) -> None:
        """If the angle's axis disturbs the stabilizers."""
        bit = 1 << angle.site
        disturbed = [stabilizer for stabilizer in self.stabilizers if stabilizer.z & bit]
        if disturbed:
            lightest = min(disturbed, key=lambda stabilizer: stabilizer.weight)
            self.stabilizers.remove(lightest)
            self._change(lambda operator: operator.times(lightest) if operator.z & bit else operator)
            self.logicals += (lightest, Tracked(bit))
            self._openers.append(angle)

    def _keep(self, event: Event, word: Word, number: int | None) -> None:
        place = self.reading_places.stop
        self._evolve(lambda operator: operator.moved(event.site, place))
        if word.is_negative:
            self._change(lambda operator: operator.after_gate("X", 1 << place))
        self.readings.append(Reading(event, word.is_negative, number))
        self.live ^= 1 << event.site

    def _remove_anticommuting(self, measured: int) -> int:
        """One stabilizer for each random outcome, after using it to make the others commute. Returns how many."""
        lightest_first = sorted(self.stabilizers, key=lambda stabilizer: stabilizer.weight)
        # If some outcome must be kept as a bit, it should be one that the wires flip themselves.
        aside, rest = split_by_reading(lightest_first, measured & ~self._reading_wires(measured))
        pivots, self.stabilizers = split_by_reading(rest, measured)

        def reduced(operator: Tracked) -> Tracked:
            rest = measured
            while length := (operator.x & rest).bit_length():
                if length in pivots:
                    operator = operator.times(pivots[length])
                else:
                    rest ^= 1 << length - 1
            return operator

        self.logicals = list(map(reduced, self.logicals))
        return len(aside) + len(pivots)

    def _reading_wires(self, measured: int) -> int:
        sites = 0
        for logical in self.logicals:
            sites |= logical.x & measured
        return sites

    def _require_inputs_only(self, outcome: Event) -> None:
        wires = [index // 2 for index, logical in enumerate(self.logicals) if logical.x >> outcome.site & 1]
        if wires[-1] >= self.inputs:
            raise UndoneAngleError(outcome, self._openers[wires[-1] - self.inputs])

    def _record(self, layer: int, measured: int, words: Mapping[int, Word]) -> None:
        """Each Z on a measured site gives way to that site's outcome."""
        sites, first = places_in(measured), len(self.outcomes)
        places = ints(sites)

        def recorded(operator: Tracked) -> Tracked:
            if not (read := operator.z & measured):
                return operator
            outcomes = operator.outcomes | mask_from(bits_at(read, places)) << first
            return Tracked(operator.x, operator.z ^ read, operator.phase, outcomes)

        self._change(recorded)
        self._input_frames = [
            Tracked(x & ~measured, z & ~measured, 0, flipped | mask_from(bits_at(x, places)) << first)
            for x, z, _, flipped in self._input_frames
        ]
        self.outcomes += (Event(layer, site) for site in sites)
        self.plain |= mask_of(first + index for index, site in enumerate(sites) if words[site].is_negative)
        self.live ^= measured

    def _find_detectors(self) -> None:
        """A stabilizer that is a product of others says that some parity of outcomes is certain.

        The one with the newest outcome is kept, so that a check is compared with the last time that it was measured.
        """
        echelon, kept, certain = Echelon(), [], dict[int, Tracked]()
        for stabilizer in sorted(self.stabilizers, key=lambda one: (-one.outcomes.bit_length(), one.weight)):
            rest = echelon.add(stabilizer)
            if rest.x or rest.z:
                kept.append(stabilizer)
                continue
            while (length := rest.outcomes.bit_length()) in certain:
                rest = rest.times(certain[length])
            certain[length] = rest
        for length, parity in sorted(certain.items()):
            self.plain ^= parity.given(self.plain).is_negative << length - 1
            self.detectors.append(parity.outcomes)
        self.stabilizers = kept
