import random

import pytest

from collector.simulator.faults import Fault, spoil

HEIGHT, SHOT = b"th 1.800 \r\n", b"SD 48.372 \r\n"


@pytest.mark.parametrize(("fault", "growth"), [(Fault.DROP, -1), (Fault.INSERT, 1), (Fault.FLIP, 0)])
def test_damage_stays_within_the_last_line(fault, growth):
    chance = random.Random(0)
    for _ in range(100):
        spoilt = spoil(HEIGHT + SHOT, fault, chance)
        assert spoilt.startswith(HEIGHT) and spoilt.endswith(b" \r\n")
        assert len(spoilt) == len(HEIGHT + SHOT) + growth
        if fault is Fault.FLIP:
            assert (int.from_bytes(spoilt) ^ int.from_bytes(HEIGHT + SHOT)).bit_count() == 1
