"""Sizes past which input is refused. docs/inputs.md lists them."""

from ..errors import InputError

FILE_BYTES = 512 * 2**20
QUBITS = 10_000
BITS = 1_000_000
GATES = 5_000_000
NESTING = 64
DETECTORS_IN_ONE_GRAPH = 1_000_000  # building it takes about 20 kB for each
DETECTORS_IN_WINDOWS = 2_000_000
DETECTORS_FOR_SINGLE_FAULTS = 100_000  # the time grows with the square
SITES = 200_000_000
SITES_BY_HAND = 40_000  # the memory grows with the square
SWEEP_OPERATIONS = 50_000_000
CIRCUIT_OPERATIONS = 5_000_000  # Qiskit holds them all at once
LAYERS = 10_000  # of one sweep
BLOCK_SITES = 31
GRID_CODE_SITES = 40_000
DISTANCE = 51  # of a surface-code patch
CODE_QUBITS = 1_000
LOOP_ROUNDS = 1_000  # in one simulated shot
SHOTS = 100_000_000
STABILIZER_QUBITS = 50_000  # its tableau then takes 1.2 GiB
STATE_VECTOR_QUBITS = 26


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        amount = f"{count:,}" if count < 10**18 else "over 10^18"
        raise InputError(f"too many {what}: {amount}, and the limit is {limit:,}")
