"""Sums up which faults cause failures, by kind and by site."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ..simulation.sweep_noise import Fault
from .results import SingleFaults

_EXAMPLES = 10


def fault_report(
    count: int,
    failing: Sequence[tuple[int, Fault]],
    order: int,
    weighted: Iterable[tuple[Fault, float]],
    found_distance: tuple[int, bool],
    width: int,
) -> SingleFaults:
    """`failing` has each fault's sweep. `weighted` has each fault's share of the leading term, of that order."""
    by_kind: dict[str, float] = defaultdict(float)
    by_site: dict[int, float] = defaultdict(float)
    for fault, weight in weighted:
        by_kind[fault.kind] += weight
        for site in fault.sites:
            by_site[site] += weight / len(fault.sites)
    coefficient, (distance, is_exact) = float(sum(by_site.values())), found_distance
    return {
        "faults": count,
        "failing": len(failing),
        "distance": distance if is_exact else None,
        "distance_at_least": distance,
        "order": order if coefficient else None,
        "coefficient": coefficient or None,
        "by_kind": {kind: float(share) for kind, share in Counter(by_kind).most_common()},
        "by_site": [[s % width, s // width, float(by_site[s])] for s in sorted(by_site, key=lambda s: -by_site[s])],
        "examples": [
            {
                "sweep": number,
                "layer": f.layer,
                "kind": f.kind,
                "pauli": f.pauli,
                "sites": [[s % width, s // width] for s in f.sites],
            }
            for number, f in failing[:: max(1, len(failing) // _EXAMPLES)][:_EXAMPLES]
        ],
    }
