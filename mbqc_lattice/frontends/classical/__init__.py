"""Typed classical values, as OpenQASM 3 defines them. Qiskit's expressions use them too."""
