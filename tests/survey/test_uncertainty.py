import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from collector.survey.observations.uncertainty import Errors

sums = st.dictionaries(st.integers(-5, 12), st.integers(-9, 9), max_size=10)


def errors(effects):
    sources = sorted(effects)
    return Errors(np.array(sources, np.int64), np.array([[effects[source] for source in sources]], float))


@given(sums, sums)
def test_a_source_that_two_errors_share_is_added_before_it_is_squared(one, two):
    total = errors(one) + errors(two)
    expected = {source: one.get(source, 0) + two.get(source, 0) for source in sorted({*one, *two})}
    assert list(zip(total.sources.tolist(), total.effects[0].tolist(), strict=True)) == list(expected.items())
    assert total.covariance[0, 0] == sum(effect**2 for effect in expected.values())
