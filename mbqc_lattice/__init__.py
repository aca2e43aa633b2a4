"""Compile circuits and MBQC patterns to encoded schedules for lattices with global CZ pulses.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

# Importing a subpackage binds its name here. Doing it first lets the function of the same name stay.
_import_module(".draw", __name__)
_import_module(".verify", __name__)

from .api import compile, draw, export, load, run, to_pattern, verify  # noqa: E402
from .errors import CheckError, InputError, InputWarning  # noqa: E402

if TYPE_CHECKING:
    from .lattice.schedule import Schedule
    from .verify.report import Report

__version__ = "0.1.0"
__all__ = [
    "CheckError",
    "InputError",
    "InputWarning",
    "Report",
    "Schedule",
    "compile",
    "draw",
    "export",
    "load",
    "run",
    "to_pattern",
    "verify",
]

_LAZY = {"Schedule": ".lattice.schedule", "Report": ".verify.report"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(_LAZY[name], __name__), name)
