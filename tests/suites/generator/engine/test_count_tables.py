import pickle

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from randcheck.suites.generator.engine.count_tables import CountTable

CELLS = 4
# Each batch is given by its counts: some fill the bytes slowly, and some wrap one at once.
BATCHES = st.lists(
    st.lists(st.integers(0, 60) | st.sampled_from([255, 256, 700]), min_size=CELLS, max_size=CELLS),
    max_size=12,
)


def filled(batches, table=None):
    table = table or CountTable(CELLS)
    for counts in batches:
        table.add(np.repeat(np.arange(CELLS, dtype=np.uint16), counts))
    return table


@given(BATCHES, BATCHES, BATCHES)
def test_counts_are_exact_however_bytes_wrap_and_after_pooling(ours, theirs, later):
    table = filled(ours)
    table += pickle.loads(pickle.dumps(filled(theirs)))
    expected = np.sum([[0] * CELLS, *ours, *theirs, *later], axis=0)
    assert filled(later, table).counts().tolist() == expected.tolist()
    assert table.total == expected.sum()


def test_even_counts_are_moved_on_before_they_wrap():
    table = filled([[50] * CELLS] * 40)
    assert (table.counts().tolist(), table._uneven) == ([2000] * CELLS, False)
