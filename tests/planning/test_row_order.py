"""Rows are put in an order that keeps links short."""

import numpy as np
import pytest
import stim

from mbqc_lattice.frontends.dispatch import read_program
from mbqc_lattice.planning.row_order import link_length, linked_pairs, with_short_links


@pytest.mark.parametrize("seed", range(4))
def test_a_shuffled_chain_is_put_back_in_line(seed):
    order = np.random.default_rng(seed).permutation(12)
    chain = read_program(stim.Circuit("\n".join(f"CZ {order[i]} {order[i + 1]}" for i in range(11))))
    program, wires = with_short_links(chain)
    assert link_length(chain) > 0 and link_length(program) == 0
    assert np.array_equal(np.sort(np.array(wires)[linked_pairs(program)]), np.sort(linked_pairs(chain)))
