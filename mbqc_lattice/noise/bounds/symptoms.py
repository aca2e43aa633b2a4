"""What each fault of an error model does, and the same written as a sum of edges."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import stim

_MOST_DETECTORS_SPLIT = 8  # the ways to pair them grow as a factorial


class Symptom(NamedTuple):
    """It is an *edge* if it has one or two detectors. An edge with one leads to the *boundary*."""

    detectors: tuple[int, ...]  # sorted
    observables: int  # one bit for each


def symptoms_of(model: stim.DetectorErrorModel) -> list[Symptom]:
    """Of the faults of a model that is not decomposed. A detector that is a sum of others is left out."""
    symptoms: list[Symptom] = []
    faults_of = defaultdict(list)
    for line in str(model.flattened()).splitlines():
        if not line.startswith("error"):
            continue
        targets = line.rpartition(")")[2].split()
        detectors = [int(target[1:]) for target in targets if target[0] == "D"]
        observables = sum(1 << int(target[1:]) for target in targets if target[0] == "L")
        for detector in detectors:
            faults_of[detector].append(len(symptoms))
        symptoms.append(Symptom(tuple(sorted(detectors)), observables))
    kept = _independent(faults_of)
    if len(kept) == len(faults_of):
        return symptoms
    return [Symptom(tuple(filter(kept.__contains__, detectors)), flips) for detectors, flips in symptoms]


def _independent(faults_of: Mapping[int, list[int]]) -> set[int]:
    """Detectors that catch all that the others do, by Gaussian elimination. Those with few faults are preferred."""
    kept = set()
    # Sets of faults, and not `gf2.Span`'s masks, since each detector has very few of them.
    pivots: dict[int, Collection[int]] = {}
    for detector in sorted(faults_of, key=lambda detector: len(faults_of[detector])):
        rest = set(faults_of[detector])
        while rest and (pivot := max(rest)) in pivots:
            rest.symmetric_difference_update(pivots[pivot])
        if rest:
            pivots[pivot] = tuple(rest)
            kept.add(detector)
    return kept


def as_edges(symptoms: Collection[Symptom]) -> Iterator[list[Symptom]]:
    """For each symptom, edges that add up to it. One with no detector must flip no observable.

    Any such sum gives a true bound. The bound is only tight if the edges are those of the smallest faults.
    """
    smallest: dict[tuple[int, ...], int] = {detectors: flips for detectors, flips in symptoms if len(detectors) == 1}
    for detectors, flips in symptoms:
        # A Y in a patch's corner trips two detectors, but it is an X and a Z that each lead to the boundary.
        if len(detectors) == 2 and _split(detectors, flips, smallest) is None:
            smallest[detectors] = flips
    for detectors, flips in symptoms:
        found = _split(detectors, flips, smallest) if len(detectors) <= _MOST_DETECTORS_SPLIT else None
        if found is None:
            found = [Symptom(detectors[:2], flips)]
            found += [Symptom(detectors[start : start + 2], 0) for start in range(2, len(detectors), 2)]
        yield found


def _split(detectors: tuple[int, ...], flips: int, known: Mapping[tuple[int, ...], int]) -> list[Symptom] | None:
    """`known` has the observables of each edge that may be used."""
    if not detectors:
        return None if flips else []
    first, rest = detectors[0], detectors[1:]
    for place, second in enumerate(rest):
        if (first, second) in known:
            edge = Symptom((first, second), known[first, second])
            others = _split(rest[:place] + rest[place + 1 :], flips ^ edge.observables, known)
            if others is not None:
                return [edge, *others]
    if (first,) in known:
        edge = Symptom((first,), known[first,])
        others = _split(rest, flips ^ edge.observables, known)
        if others is not None:
            return [edge, *others]
    return None
