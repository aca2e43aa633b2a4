"""Recognises other libraries' objects without importing those libraries, and converts their Pauli operators."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
    import stim


def is_a(source: object, library: str, *names: str) -> bool:
    return any(kind.__module__.partition(".")[0] == library and kind.__name__ in names for kind in type(source).__mro__)


def holds_paulis(source: object) -> bool:
    return is_a(source, "stim", "PauliString", "Tableau", "TableauSimulator") or is_a(
        source, "qiskit", "Pauli", "PauliList", "SparsePauliOp", "Clifford", "StabilizerState"
    )


def paulis_of(source: Any) -> list[stim.PauliString]:
    """Each keeps its qubits' numbers and its sign. A tableau or a Clifford gate stands for its state from |0...0>."""
    import stim

    if is_a(source, "stim", "TableauSimulator"):
        return list(source.canonical_stabilizers())
    if isinstance(source, stim.Tableau):
        return list(source.to_stabilizers())
    if is_a(source, "qiskit", "Clifford", "StabilizerState"):
        gate = getattr(source, "clifford", source)
        rows = zip(gate.stab_x, gate.stab_z, gate.stab_phase, strict=True)
        return [_signed(xs, zs, (-1) ** int(phase)) for xs, zs, phase in rows]
    if is_a(source, "qiskit", "SparsePauliOp"):
        terms = zip(source.paulis, source.coeffs, strict=True)
        return [_signed(pauli.x, pauli.z, factor * (-1j) ** int(pauli.phase)) for pauli, factor in terms]
    if is_a(source, "qiskit", "Pauli"):
        return [_signed(source.x, source.z, (-1j) ** int(source.phase))]
    if isinstance(source, str | stim.PauliString):
        try:
            pauli = stim.PauliString(source.strip() if isinstance(source, str) else source)
        except ValueError as error:
            raise InputError(f"a stabilizer is not a Pauli operator: {str(error).splitlines()[0]}") from None
        xs, zs = pauli.to_numpy()
        return [_signed(xs, zs, pauli.sign)]
    if isinstance(source, Iterable) or is_a(source, "qiskit", "PauliList"):
        entries = list(source)
        if all(isinstance(entry, str) or holds_paulis(entry) for entry in entries):
            return [pauli for entry in entries for pauli in paulis_of(entry)]
    raise InputError(f"expected Pauli operators, as text or from stim or Qiskit, but this is a {type(source).__name__}")


def _signed(xs: Any, zs: Any, factor: complex) -> stim.PauliString:
    import stim

    if factor not in (1, -1):
        raise InputError(f"a stabilizer has the factor {factor}, and must have 1 or -1")
    return stim.PauliString.from_numpy(xs=xs.copy(), zs=zs.copy(), sign=int(factor.real))
