"""The layers that a user has written so far, each checked against the machine's rules as it is added."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..graphs.pauli_masks import mask_of
from ..machine.hardware import Hardware
from ..machine.layers import ACTION_CODES, BASES, HORIZONTAL, PULSES, Layer, Site
from ..machine.state import LIVE, MEASURED, Machine
from ..support import limits
from ..support.arrays import ints
from .tracker import Event, Tracker, UndoneAngleError
from .words import Word


class WrittenLayer(NamedTuple):
    kind: str
    words: Mapping[int, Word]  # by the number of the site
    bits: Mapping[int, int]  # of a layer that measures: the number of the classical bit that a site's outcome is


class SiteError(InputError):
    """A file's reader can point at the word for this site, in this layer."""

    def __init__(self, cause: str, event: Event) -> None:
        super().__init__(cause)
        self.event = event


class Script:
    def __init__(self, width: int, height: int, hardware: Hardware, inputs: Mapping[int, int], name: str) -> None:
        """Site (x, y) has the number y·width + x. `inputs` has the site of each open qubit, by its number from 0."""
        limits.check_limit(width * height, limits.SITES_BY_HAND, "sites for a lattice that is driven by hand")
        self.width, self.height, self.hardware, self.name = width, height, hardware, name
        device = hardware.lattice
        if device and (width > device.width or height > device.height):
            raise InputError(
                f"{width} x {height} sites do not fit the device, which has {device.width} x {device.height}"
            )
        self.dead = {y * width + x for x, y in (device.dead if device else ()) if x < width and y < height}
        self._input_numbers, self.layers = tuple(sorted(inputs)), list[WrittenLayer]()
        self.inputs = tuple(map(inputs.__getitem__, self._input_numbers))
        self.outputs: tuple[int, ...] | None = None
        self.first_number = 0  # of the outputs, as the user counts them
        self.machine, self.tracker = Machine(width, height), Tracker(width * height, self.inputs)
        self.machine.states[list(self.inputs)] = LIVE
        self._measured_in: dict[int, int] = {}  # by site: the last layer that did
        for site in sorted(self.dead.intersection(self.inputs)):
            raise SiteError(f"the input at {self.place(site)} is on a dead site", Event(-1, site))

    def place(self, site: int) -> Site:
        return self.machine.place(site)

    @property
    def live_sites(self) -> list[int]:
        """In reading order."""
        return np.flatnonzero(self.machine.states == LIVE).tolist()

    @property
    def numbered_inputs(self) -> dict[int, int]:
        return dict(zip(self._input_numbers, self.inputs, strict=True))

    @property
    def input_qubits(self) -> tuple[int, ...]:
        """Their own numbers. While there are too few outputs and bits for those, they are the first qubits."""
        qubits = len(self.live_sites) + len(self.tracker.readings)
        return self._input_numbers if max(self._input_numbers, default=-1) < qubits else tuple(range(len(self.inputs)))

    def final_sites(self) -> Sequence[int]:
        """The outputs, in order."""
        live = self.live_sites
        if self.outputs is None:
            return live
        for site in sorted(set(live).symmetric_difference(self.outputs)):
            if site in live:
                cause = "is live at the end, but is not among the outputs: number it too, or measure it"
            else:
                cause = f"is an output, but it {self._why_not_live(site)}"
            raise SiteError(f"the site {self.place(site)} {cause}", Event(len(self.layers), site))
        return self.outputs

    def _why_not_live(self, site: int) -> str:
        if self.machine.states[site] == MEASURED:
            return f"was measured in layer {self._measured_in[site]}"
        return "is an insulator in |0>: prepare it in +, or give it a gate such as I"

    def add(self, layer: WrittenLayer) -> None:
        """If it raises an error, nothing has changed."""
        index, tracker = len(self.layers), self.tracker.copy()
        limits.check_limit(index + 1, limits.LAYERS, "layers")
        if layer.kind in PULSES:
            tracker.pulse(mask_of(self._bonds(layer.kind)), 1 if layer.kind == HORIZONTAL else self.width)
        else:
            self._check_sites(layer)
        if layer.kind == "prepare":
            tracker.prepare(mask_of(site for site, word in layer.words.items() if word.action == "PLUS"))
        elif layer.kind == "local":
            tracker.gates({site: word.action for site, word in layer.words.items()})
        elif layer.kind == "measure":
            layer = self._measure(layer, tracker)
            self._measured_in |= dict.fromkeys(layer.words, index)
        actions = ints([ACTION_CODES[word.action] for word in layer.words.values()])
        self.machine.apply(Layer(index, layer.kind, ints(list(layer.words)), actions))
        self.layers.append(layer)
        self.tracker = tracker

    def _refusal(self, site: int, cause: str) -> SiteError:
        return SiteError(f"layer {len(self.layers)}: {cause}", Event(len(self.layers), site))

    def _bonds(self, pulse: str) -> Iterable[int]:
        """The first site of each."""
        firsts, seconds = self.machine.bonds(pulse)
        for pair in zip(firsts.tolist(), seconds.tolist(), strict=True):
            for site, other in (pair, pair[::-1]):
                if self.machine.states[site] == MEASURED:
                    cause = f"the {pulse.replace('-', ' ')} reaches the site {self.place(site)}, which was measured"
                    cause += f" in layer {self._measured_in[site]}, and would bond it to {self.place(other)}."
                    cure = "prepare it in 0 before this pulse, or in + to use it again"
                    raise self._refusal(site, f"{cause} A measured site does not insulate: {cure}")
        return firsts.tolist()

    def _check_sites(self, layer: WrittenLayer) -> None:
        for site in sorted(layer.words):
            state, where = self.machine.states[site], f"the site {self.place(site)}"
            if site in self.dead:
                raise self._refusal(site, f"{where} is dead on this device")
            if layer.kind == "prepare" and state == LIVE:
                cause = "holds a qubit, which preparing it would throw away: measure it first, or leave it alone with ."
                raise self._refusal(site, f"{where} {cause}")
            if layer.kind != "prepare" and state == MEASURED:
                raise self._refusal(
                    site, f"{where} was measured in layer {self._measured_in[site]}: prepare it again first"
                )
        for site in sorted(layer.bits.keys() - layer.words.keys()):
            raise self._refusal(
                site, f"the site {self.place(site)} is numbered as a bit, but this layer does not measure it"
            )

    def _measure(self, layer: WrittenLayer, tracker: Tracker) -> WrittenLayer:
        index, known = len(self.layers), len(tracker.readings)
        try:
            tracker.measure(index, layer.words, layer.bits)
        except UndoneAngleError as error:
            raise self._refusal(error.outcome.site, self._about_angle(error.angle, error.outcome)) from None
        for event, _, number in tracker.readings[known:]:
            if number is None:
                cause = "reads the inputs, so no frame can undo it. It is kept as a classical bit"
                warn(self._refusal(event.site, f"the outcome of the site {self.place(event.site)} {cause}"))
        words = dict(layer.words)
        for _, site in (event for event in tracker.idle_angles if event.layer == index):
            words[site] = Word(f"M{BASES[words[site].action]}")
            cause = f"changes nothing in this state, so the site is measured in {words[site]}"
            warn(self._refusal(site, f"the angle at {self.place(site)} {cause}"))
        return layer._replace(words=words)

    def _about_angle(self, angle: Event, outcome: Event) -> str:
        cause = f"the angle at {self.place(angle.site)} in layer {angle.layer} is not deterministic."
        as_bit = "if it is a result, number it in `bits`"
        if angle == outcome:
            cure = f"bond the site to a live one, or, {as_bit}"
            return f"{cause} Its own outcome is the cause, which no frame can undo: {cure}"
        cause += f" The outcome of the site {self.place(outcome.site)} is the cause"
        cure = f"Measure that site in an earlier layer than the angle, or, {as_bit}"
        return f"{cause}: no frame can undo it without changing that angle. {cure}"
