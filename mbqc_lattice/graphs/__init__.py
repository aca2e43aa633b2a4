"""Graph states, as networkx graphs. Qubits are the vertices in sorted order. See docs/graphs.md."""

from ..support.lazy import lazy_names as _lazy_names
from .complementation import GraphForm, edge_complement, from_stabilizers, local_complement, measure
from .equivalence import equivalent
from .graph_files import read_graph, write_graph
from .orbits import count_classes, orbit
from .reduction import reduce
from .states import encode, named_graph, stabilizers

__all__ = [
    "GraphForm",
    "count_classes",
    "edge_complement",
    "encode",
    "equivalent",
    "from_stabilizers",
    "local_complement",
    "measure",
    "named_graph",
    "orbit",
    "read_graph",
    "reduce",
    "stabilizers",
    "write_graph",
]
__getattr__, __dir__ = _lazy_names(__name__, __all__)
