"""Qiskit's binary format for circuits."""

from __future__ import annotations

import io
import re

from qiskit import qpy

from ..program.model import Program
from ..support.files import TextFile
from .qiskit_circuit import from_qiskit


def read(file: TextFile, data: bytes) -> Program:
    try:
        circuits = qpy.load(io.BytesIO(data))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can raise anything, even a panic of Qiskit's compiled code
        cause = re.split(r"\\n|\n", str(error))[0].strip('": ')[:200] or type(error).__name__
        raise file.error(f"Qiskit cannot load this QPY file: {cause}") from None
    if len(circuits) != 1:
        raise file.error(f"this QPY file holds {len(circuits)} circuits: save one to a file of its own")
    return from_qiskit(circuits[0])
