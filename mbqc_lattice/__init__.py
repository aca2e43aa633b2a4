"""Compile circuits and MBQC patterns to encoded schedules for lattices with global CZ pulses.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from .api import compile, draw, export, load, run, to_pattern, verify
from .errors import CheckError, InputError, InputWarning

if TYPE_CHECKING:
    from .schedule.schedule import Schedule
    from .verification.report import Report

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

_LAZY = {"Schedule": ".schedule.schedule", "Report": ".verification.report"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(_LAZY[name], __name__), name)
