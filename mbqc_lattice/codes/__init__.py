"""Stabilizer codes: a catalogue, and what can be computed about any code. See docs/codes.md."""

from ..support.lazy import lazy_names as _lazy_names
from .analysis import analyze
from .catalogue import NAMES
from .checks import check

__all__ = ["NAMES", "analyze", "check"]
__getattr__, __dir__ = _lazy_names(__name__, __all__, modules=("pentagon",))
