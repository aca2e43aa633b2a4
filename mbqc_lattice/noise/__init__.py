"""How often a schedule fails under noise: by sampling, by scans, and exactly. See docs/noise.md."""

from ..support.lazy import lazy_names as _lazy_names
from .curves import pseudo_thresholds
from .experiments import estimate, single_faults
from .scans import read_scan, scan

__all__ = ["estimate", "pseudo_thresholds", "read_scan", "scan", "single_faults"]
__getattr__, __dir__ = _lazy_names(__name__, __all__)
