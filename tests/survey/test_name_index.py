from hypothesis import given
from hypothesis import strategies as st

from collector.survey.observations import name_index


class Colliding(str):
    def __hash__(self):
        return len(self)


@given(st.lists(st.text("ab1", max_size=3).map(Colliding), max_size=60), st.integers(1, 7))
def test_it_agrees_with_a_dict_however_it_is_packed(names, step):
    usual, name_index.RECENT = name_index.RECENT, 3
    try:
        index = name_index.NameIndex(names)
        firsts = [first for start in range(0, len(names), step) for first in index.add(start, start + step)]
    finally:
        name_index.RECENT = usual
    assert firsts == [names.index(name) if name else shot for shot, name in enumerate(names)]
    assert dict(index) == {name: names.index(name) for name in names if name}
    assert Colliding("zz") not in index
