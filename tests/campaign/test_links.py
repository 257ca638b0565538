"""The link is lost, on a serial port and on TCP."""

import signal

import pytest

from tests.campaign.size import FAULTS, lanes
from tests.support.ports import wait_for


def break_link(rig):
    rig.instrument.unplug()
    rig.wait_for_link("lost")
    rig.instrument.replug()
    rig.wait_for_link("connected")


def between_records(rig):
    break_link(rig)


def in_a_record(rig, resumes_in_another=False):
    if not rig.instrument.emulator.sends_unasked:
        return in_an_answer(rig)
    head, tail = rig.record(), rig.record()
    cut = rig.chance.randrange(1, len(head.rstrip(b"\r\n")))
    rig.instrument.emulator.answer("\x06006")  # or a Topcon would repeat it
    rig.instrument.send(head[:cut])
    break_link(rig)
    return rig.instrument.send(tail[cut:] if resumes_in_another else b"")


def in_a_record_and_back_in_another(rig):
    """Joined, the two halves would be a well-formed record of a reading that nobody took."""
    in_a_record(rig, resumes_in_another=True)


def in_an_answer(rig):
    answer, cuts = rig.instrument.emulator.answer, []

    def cut_short(command):
        whole = answer(command)
        if ",2108," not in command:
            return whole
        cuts.append(whole[rig.chance.randrange(1, len(whole) - 2) :])
        return whole.removesuffix(cuts[0])

    rig.instrument.emulator.answer = cut_short
    rig.shoot()
    wait_for(lambda: cuts)
    del rig.instrument.emulator.answer
    break_link(rig)
    rig.instrument.send(cuts[0])


MOMENTS = (in_a_record_and_back_in_another, in_a_record, in_a_record_and_back_in_another, between_records)


@pytest.mark.parametrize(("model", "lane", "losses"), lanes(FAULTS))
def test_capture_resumes_by_itself_and_no_record_is_made_of_two_halves(open_rig, tally, model, lane, losses):
    rig, whole = open_rig(model, lane, tcp=bool(lane % 2)), set()
    rig.start()
    rig.shoot_and_wait()
    for loss in losses:
        moment = MOMENTS[loss % len(MOMENTS)]
        moment(rig)
        rig.shoot_and_wait()
        whole.add(len(rig.taken) - 1)
        tally[f"links lost {moment.__name__.replace('_', ' ')}"] += 1
    assert rig.end(signal.SIGTERM) == 0
    stored = set(rig.audit()) - {0}
    assert whole <= stored
    tally["shots stored among the lost links"] += len(whole)
    tally["shots read from the end of a record alone"] += len(stored - whole)
