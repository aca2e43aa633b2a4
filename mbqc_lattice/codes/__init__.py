"""Stabilizer codes: a catalogue, and what can be computed about any code. See docs/codes.md."""

from .analysis import analyze
from .catalogue import NAMES
from .checks import check

__all__ = ["NAMES", "analyze", "check"]
