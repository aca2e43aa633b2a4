"""Graph states that people make."""

import networkx as nx


def rhg(cells):
    """The Raussendorf-Harrington-Goyal lattice, with this many cells a side."""
    grid = nx.grid_graph([2 * cells + 1] * 3)
    return grid.subgraph(site for site in grid if sum(x % 2 for x in site) in (1, 2)).copy()


def repeater(arms):
    graph = nx.complete_graph(arms)
    graph.add_edges_from((arm, arms + arm) for arm in range(arms))
    return graph


GRAPHS = {
    "path-20": nx.path_graph(20),
    "ring-12": nx.cycle_graph(12),
    "grid-5x5": nx.grid_2d_graph(5, 5),
    "grid-10x10": nx.grid_2d_graph(10, 10),
    "petersen": nx.petersen_graph(),
    "cube": nx.hypercube_graph(3),
    "tree-31": nx.balanced_tree(2, 4),
    "honeycomb-30": nx.hexagonal_lattice_graph(3, 3),
    "regular3-20": nx.random_regular_graph(3, 20, seed=0),
    "rhg-cell": rhg(1),
    "torus-4x4": nx.grid_2d_graph(4, 4, periodic=True),
    "regular3-50": nx.random_regular_graph(3, 50, seed=0),
    "rhg-2x2x2": rhg(2),
    "cubic-3x3x3": nx.grid_graph([3, 3, 3]),
    "triangular-28": nx.triangular_lattice_graph(3, 12),
    "star-20": nx.star_graph(19),
    "repeater-12": repeater(6),
}
