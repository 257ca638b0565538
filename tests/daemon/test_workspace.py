"""Replacing the open job behind a running server."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from collector.contact import read_contact
from collector.errors import Conflict, UserError
from tests.support.daemon import replay
from tests.support.ports import wait_for
from tests.support.workspaces import bench, stored


@pytest.fixture
def site(tmp_path):
    with bench(tmp_path, "leica-gsi") as made:
        yield made


def line(name):
    return f"110001+{name:0>8} 21.322+10000000 22.322+10000000 31..00+00025000 \r\n".encode()


def names(job):
    return [name for (name,) in stored(job, "SELECT name FROM shots")]


def test_the_same_server_serves_the_next_job_and_ends_the_streams_of_the_last(site):
    first, old = site.job, site.workspace.job.service
    site.press("M11")
    with site.http.stream("GET", "/api/events") as stream:
        lines = stream.iter_lines()
        assert "event: status" in lines
        second = site.open("second", units={"length": "feet"})
        assert "event: shot" not in list(lines)
    site.press("M25")
    site.wait_for_shots(1)
    status = site.get("status")
    assert (status["job"], status["link"]) == (str(second), "connected")
    assert (names(first), names(second)) == (["M11"], ["M25"])
    assert (read_contact(first), read_contact(second)) == (None, site.workspace.contact)
    assert "ft" in site.http.patch("/api/next?language=en", json={"target_height": 99}).json()["message"]
    assert old.post(lambda: None).exception(20).message.code == "daemon.stopping"

    site.open("first")
    assert site.get("shots") == replay(first)


def test_a_stream_of_records_is_shared_between_jobs_with_none_lost_or_doubled(site):
    jobs, sent = [site.job], []
    with ThreadPoolExecutor() as threads:
        for name in ("second", "third"):
            opening = threads.submit(site.open, name)
            for _ in range(2):  # before the change, and after it
                while True:
                    sent.append(f"P{len(sent)}")
                    site.instrument.send(line(sent[-1]))
                    if wait([opening], timeout=0.005).done:
                        break
            jobs.append(opening.result())
    wait_for(lambda: names(site.job)[-1:] == sent[-1:])
    assert [name for job in jobs for name in names(job)] == sent
    assert all(names(job) for job in jobs)


def test_a_record_that_is_half_received_goes_whole_to_the_job_that_it_began_in(site):
    first, record = site.job, line("HALF")
    site.instrument.send(record[:1])
    wait_for(lambda: site.get("instrument")["recent"])
    with ThreadPoolExecutor() as threads:
        opening = threads.submit(site.open, "second")
        for index in range(1, len(record)):
            site.instrument.send(record[index : index + 1])
            wait([opening], timeout=0.03)
        second = opening.result()
    assert (names(first), names(second)) == (["HALF"], [])
    assert site.get("status")["rejected"] == 0


def test_a_job_that_cannot_be_opened_leaves_the_open_one_at_work(site, tmp_path):
    (tmp_path / "notes.job").write_text("not a job, but longer than a header would be" * 9)
    with pytest.raises(UserError) as refusal:
        site.workspace.open(tmp_path / "notes.job")
    assert refusal.value.message.code == "store.not_a_job"
    with pytest.raises(Conflict) as refusal:
        site.workspace.open(site.job)
    assert refusal.value.message.code == "store.in_use"
    site.press()
    site.wait_for_shots(1)
    assert read_contact(site.job) == site.workspace.contact


def test_a_job_with_no_port_lets_the_instrument_go(site, tmp_path):
    site.press()
    site.workspace.open(tmp_path / "office.job")
    wait_for(lambda: site.instrument.opening is None)
    assert (site.get("status")["link"], names(site.job)) == ("waiting", ["M25"])
