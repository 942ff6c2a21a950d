import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from noisecore.spans import Spans

PAIRS = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6)


def both_forms(pairs):
    return Spans.of([a for a, _ in pairs], [b for _, b in pairs]), {s for a, b in pairs for s in range(a, b)}


@given(PAIRS, PAIRS)
def test_spans_behave_as_sets_of_seconds(first, second):
    (a, a_set), (b, b_set) = both_forms(first), both_forms(second)
    for spans, seconds in ((a | b, a_set | b_set), (a - b, a_set - b_set)):
        assert set(np.flatnonzero(spans.contains(np.arange(41.0)))) == seconds
        expected = [len(seconds & set(range(5, 12))), len(seconds & set(range(12, 30)))]
        assert spans.seconds_between(np.array([5.0, 12, 30])).tolist() == expected
