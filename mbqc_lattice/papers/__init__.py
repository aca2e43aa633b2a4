"""The papers' claims, recomputed with the library. See docs/papers.md."""

from ..support.lazy import lazy_names as _lazy_names
from .catalogue import claims
from .claim import Claim

__all__ = ["Claim", "claims"]
__getattr__, __dir__ = _lazy_names(__name__, __all__, modules=("majumdar",))
