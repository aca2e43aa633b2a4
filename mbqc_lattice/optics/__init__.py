"""Stabilizer codes on optical hardware: probe modes, and gates that fail by a measurement. See docs/optics.md."""

from ..support.lazy import lazy_names as _lazy_names
from .branches import Branches
from .extraction import extract_syndrome, extraction_report, measure_pauli, required_alpha
from .probe import SCHEMES, Probe
from .resources import concatenation_cost, encoded_failure
from .threshold import sample_failures

__all__ = [
    "SCHEMES",
    "Branches",
    "Probe",
    "concatenation_cost",
    "encoded_failure",
    "extract_syndrome",
    "extraction_report",
    "measure_pauli",
    "required_alpha",
    "sample_failures",
]
__getattr__, __dir__ = _lazy_names(__name__, __all__, modules=("probe_codes",))
