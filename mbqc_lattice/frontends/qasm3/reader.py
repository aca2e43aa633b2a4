"""From OpenQASM 3 text to a program: parse it, run it, and check it."""

from __future__ import annotations

import openqasm

from ...errors import InputError, TooLongError, warn
from ...program.model import Program
from ..qasm_text import QasmText
from .interpreter import Interpreter
from .syntax import Syntax, plain_names


def from_qasm3(source: QasmText, name: str, is_version_2: bool = False) -> Program:
    """With `is_version_2`, the text is a dialect of OpenQASM 2, which the analysis does not know."""
    notes: dict[str, int] = {}  # each warning once, with its first line
    try:
        syntax = Syntax(source.text)
        if syntax.has_open_ended_loop:
            _refuse_endless_loops(syntax, is_version_2)
        interpreter = Interpreter(syntax, is_version_2, notes.setdefault)
        interpreter.run_all()
        if not is_version_2:
            syntax.check()
        program = interpreter.finish(name)
    except openqasm.QasmError as error:
        raise source.error(error.message, error.line or 1) from None
    except InputError as error:
        raise source.error(plain_names(error.cause), error.line or 1) from None
    except (RecursionError, ValueError):
        raise source.error("the program nests too deeply, or holds a huge number", 1) from None
    for cause, line in notes.items():
        warn(source.error(cause, line))
    return program


def _refuse_endless_loops(syntax: Syntax, is_version_2: bool) -> None:
    """Gates are slow to apply and cannot end a loop, so a first run only counts them."""
    try:
        Interpreter(syntax, is_version_2, lambda cause, line: None, count_gates_only=True).run_all()
    except TooLongError:
        raise
    except InputError:
        pass  # the real run reports it, or a fault in a gate before it
