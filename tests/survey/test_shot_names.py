"""The packed names of shots behave as the list that they stand for."""

import numpy as np

from collector.survey.observations.shot_names import AT_ONCE, ShotNames


def test_names_of_any_length_and_alphabet_come_back_as_they_were_given():
    given = [f"{number} {'Açude 測' * (number % 50)}" for number in range(2 * AT_ONCE + 7)] + ["", "a\0"]
    names = ShotNames()
    for start in range(0, len(given), 700):
        names.extend(given[start : start + 700])
    names[3] = given[3] = "a name longer than the one that it replaces" * 9
    assert list(names) == given
    assert list(reversed(names)) == given[::-1]
    assert (names[-1], names[5:8], names[np.array([49, 3])]) == (given[-1], given[5:8], [given[49], given[3]])
    names.rearrange(np.arange(len(given))[::-1])
    assert list(names) == given[::-1]
