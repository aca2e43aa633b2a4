"""Correlated matching for a noisy stim circuit: from its detectors to a guess at its observables."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np
import stim

from ..exports.matching_graphs import cannot_decode, error_model
from ..support.arrays import find, ints

# Stim cannot split errors into edges if there are more.
_MOST_OBSERVABLES_IN_GRAPH = 64
_EDGE = re.compile(r"^error\(([^)]+)\) D(\d+)(?: D(\d+))?((?: L\d+)*)$", re.MULTILINE)


class Matcher:
    """Tables are by shot, with their bits packed into bytes."""

    def __init__(self, circuit: stim.Circuit) -> None:
        import pymatching

        model = error_model(circuit, as_edges=True)
        try:
            self._graph = pymatching.Matching.from_detector_error_model(model, enable_correlations=True)
        except ValueError as error:
            raise cannot_decode(error) from None

    def predicted(self, detectors: np.ndarray) -> np.ndarray:
        found: np.ndarray = self._graph.decode_batch(
            detectors, bit_packed_shots=True, bit_packed_predictions=True, enable_correlations=True
        )
        return found


class EdgeMatcher(Matcher):
    """For any number of observables. It asks for the matched edges, and looks up what each most likely flips."""

    def __init__(self, circuit: stim.Circuit) -> None:
        super().__init__(stim.Circuit(re.sub(r"(?m)^OBSERVABLE_INCLUDE.*$", "", str(circuit))))
        self._detectors = circuit.num_detectors
        edges = _EDGE.findall(str(error_model(circuit, as_edges=False)))
        causes = defaultdict(list)
        for chance, first, second, flipped in edges:
            causes[first, second].append((float(chance), flipped))
        effects = sorted(
            (self._keys(int(first), int(second or -1)), flipped)
            for (first, second), options in causes.items()
            if (flipped := max(options)[1])
        )
        self._edges = ints([key for key, _ in effects])
        self._effects = np.zeros((len(effects), (circuit.num_observables + 7) // 8), np.uint8)
        for row, (_, flipped) in zip(self._effects, effects, strict=True):
            for observable in map(int, flipped.split(" L")[1:]):
                row[observable // 8] ^= 1 << observable % 8

    def _keys(self, first: np.ndarray | int, second: np.ndarray | int) -> np.ndarray:
        """The boundary is -1."""
        keys: np.ndarray = (np.minimum(first, second) + 1) * self._detectors + np.maximum(first, second)
        return keys

    def predicted(self, detectors: np.ndarray) -> np.ndarray:
        found = np.zeros((len(detectors), self._effects.shape[1]), np.uint8)
        for shot in np.flatnonzero(detectors.any(axis=1)).tolist():
            syndrome = np.unpackbits(detectors[shot], count=self._detectors, bitorder="little")
            ends = self._graph.decode_to_edges_array(syndrome, enable_correlations=True)
            position, is_listed = find(self._edges, self._keys(*ends.T))
            found[shot] = np.bitwise_xor.reduce(self._effects[position[is_listed]], axis=0)
        return found


def matcher_for(circuit: stim.Circuit) -> Matcher:
    return (EdgeMatcher if circuit.num_observables > _MOST_OBSERVABLES_IN_GRAPH else Matcher)(circuit)
