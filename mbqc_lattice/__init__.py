"""Compile circuits and MBQC patterns to encoded schedules for lattices with global CZ pulses.

The public interface is the names in `__all__`, and those in the `__all__` of the packages `codes`, `graphs`,
`noise`, `optics` and `papers`. Everything else may change between releases.
"""

from typing import TYPE_CHECKING

from .api import (
    check_encoder,
    compile,
    draw,
    estimate,
    expectation,
    export,
    load,
    run,
    state,
    to_pattern,
    to_qiskit,
    to_stim,
    verify,
)
from .errors import CheckError, InputError, InputWarning
from .support.lazy import lazy_names as _lazy_names
from .support.notebook import show_in_notebooks_with as _show_in_notebooks_with

if TYPE_CHECKING:
    from . import codes as codes
    from . import graphs as graphs
    from . import noise as noise
    from . import optics as optics
    from . import papers as papers
    from .by_hand.lattice import Lattice
    from .by_hand.state import Byproduct, LatticeState
    from .estimation.results import Estimates
    from .inspection.encoders import EncoderReport
    from .schedule.listing import ScheduleLayer, SiteOperation
    from .schedule.schedule import Schedule, Stats
    from .verification.report import Report

__version__ = "0.1.0"
__all__ = [
    "Byproduct",
    "CheckError",
    "EncoderReport",
    "Estimates",
    "InputError",
    "InputWarning",
    "Lattice",
    "LatticeState",
    "Report",
    "Schedule",
    "ScheduleLayer",
    "SiteOperation",
    "Stats",
    "check_encoder",
    "compile",
    "draw",
    "estimate",
    "expectation",
    "export",
    "load",
    "run",
    "state",
    "to_pattern",
    "to_qiskit",
    "to_stim",
    "verify",
]

__getattr__, __dir__ = _lazy_names(
    __name__,
    __all__,
    modules=("codes", "graphs", "noise", "optics", "papers"),
    homes={
        "Byproduct": "by_hand.state",
        "EncoderReport": "inspection.encoders",
        "Estimates": "estimation.results",
        "Lattice": "by_hand.lattice",
        "LatticeState": "by_hand.state",
        "Report": "verification.report",
        "Schedule": "schedule.schedule",
        "ScheduleLayer": "schedule.listing",
        "SiteOperation": "schedule.listing",
        "Stats": "schedule.schedule",
    },
)
_show_in_notebooks_with(draw)
