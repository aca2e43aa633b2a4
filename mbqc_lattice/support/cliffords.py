"""Single-qubit Clifford gates, by their names in stim."""

from __future__ import annotations

from functools import cache

import stim


@cache
def tableaus() -> dict[str, stim.Tableau]:
    gates = stim.gate_data().items()
    names = [name for name, gate in gates if gate.is_unitary and gate.is_single_qubit_gate and name != "I_ERROR"]
    return {name: stim.Tableau.from_named_gate(name) for name in names}


def name_of(tableau: stim.Tableau) -> str:
    return next(name for name, candidate in tableaus().items() if candidate == tableau)


@cache
def then(first: str, second: str) -> str:
    return name_of(tableaus()[first].then(tableaus()[second]))


@cache
def inverse(name: str) -> str:
    return name_of(tableaus()[name].inverse())
