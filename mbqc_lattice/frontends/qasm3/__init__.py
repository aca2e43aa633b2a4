"""OpenQASM 3: the `openqasm` package parses it, and we run it at compile time."""
