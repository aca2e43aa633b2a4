"""How often a schedule fails under noise: by sampling, by scans, and exactly. See docs/noise.md."""

from .experiments import estimate, single_faults
from .scans import pseudo_thresholds, read_scan, scan

__all__ = ["estimate", "pseudo_thresholds", "read_scan", "scan", "single_faults"]
