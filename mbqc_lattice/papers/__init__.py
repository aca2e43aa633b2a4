"""The papers' claims, recomputed with the library. See docs/papers.md."""

from .catalogue import claims
from .claim import Claim

__all__ = ["Claim", "claims"]
