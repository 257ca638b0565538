"""A cluster of three servers, two crews and the office, killed at random. The sleeps choose the moment."""

import os
import random
import threading
import time
from contextlib import ExitStack, suppress

import httpx
import pytest

from collector.job.sync_spec import SyncSpec
from collector.sync.settings import ServerLogin, keep_login
from tests.campaign.size import FAULTS, SEED
from tests.support.daemon import Daemon, write_config
from tests.support.ports import wait_for
from tests.support.syncing import (
    PROJECTS,
    as_client,
    job_values,
    login,
    nats,
    own_rows,
    place_of,
    reading,
    replica_rows,
)

CREWS = ("north", "south")
KILLS_A_SITE = 25
IS_FULL = "COLLECTOR_CAMPAIGN" in os.environ
PATIENCE = 180


class Site:
    def __init__(self, folder, stack):
        self.nodes = stack.enter_context(nats(folder, 3, PROJECTS))
        self.daemons, self.answered = {}, {crew: [] for crew in CREWS}
        self.is_day_over = threading.Event()
        for name in ("office", *CREWS):
            values = job_values(name, ", ".join(node.url for node in self.nodes), office=name == "office")
            keep_login(SyncSpec(**values["sync"]), name, ServerLogin(**login(name.replace("office", "farm-office"))))
            (folder / name).mkdir()
            self.daemons[name] = stack.enter_context(Daemon(write_config(folder / name, values)))
        for crew in CREWS:
            self.daemons[crew].call("POST", "shots", reading("M11"))
            worker = threading.Thread(target=self._work, args=(crew,))
            worker.start()
            stack.callback(worker.join)
        stack.callback(self.is_day_over.set)

    def _work(self, crew):
        with httpx.Client(timeout=60, trust_env=False, verify=False) as http:
            for number in range(101 + CREWS.index(crew), 10**6, len(CREWS)):
                if self.is_day_over.wait(0.08):
                    return
                with suppress(httpx.HTTPError):
                    if http.post(f"{self.daemons[crew].url}/api/shots", json=reading(number)).is_success:
                        self.answered[crew].append(number)

    def restart(self, name):
        daemon = self.daemons[name]
        daemon.kill()
        daemon.__exit__()
        daemon.__enter__()

    def shots_at_office(self):
        return sum(crew["shots"] for crew in self.daemons["office"].get("sync")["crews"])

    def wait_for_flow(self):
        """Until a shot that is yet to be taken has reached the office."""
        taken = sum(self.daemons[crew].get("status")["shots"] for crew in CREWS)
        wait_for(lambda: time.sleep(0.1) or self.shots_at_office() > taken, PATIENCE)

    def leader(self):
        info, _ = as_client(self.nodes[0].url, lambda client: client.jsm().stream_info("farm-crews"), "farm-office")
        assert info.config.num_replicas == 3
        return self.nodes[int(info.cluster.leader.removeprefix("node"))]

    def audit(self):
        self.is_day_over.set()
        office = self.daemons["office"]

        def is_the_same():
            time.sleep(0.2)
            journals = [own_rows(self.daemons[crew].job) for crew in CREWS]
            return sorted(replica_rows(office.job), key=repr) == sorted(journals, key=repr)

        wait_for(is_the_same, PATIENCE)
        points = {point["name"]: point for point in office.get("points", limit=100_000)}
        for crew in CREWS:
            assert self.daemons[crew].get("sync")["branch"] == 1
            for number in list(self.answered[crew]):
                point, true = points[f"{crew}:{number}"], place_of(number)
                assert (point["lat"], point["lon"]) == pytest.approx((true.lat, true.lon), abs=1e-8)
                assert point["h"] == pytest.approx(true.h, abs=0.001)
        assert office.get("sync")["refused"] == []


@pytest.mark.parametrize("lane", range(max(FAULTS // 5 // KILLS_A_SITE, 1)))
def test_the_office_ends_with_exactly_every_crews_journal(tmp_path, tally, lane):
    chance = random.Random(f"{SEED} cluster {lane}")
    victims = chance.choices(["node", "node", "leader", "cluster", "office", "office", *CREWS], k=KILLS_A_SITE)
    with ExitStack() as stack:
        site = Site(tmp_path, stack)
        site.wait_for_flow()
        for victim in victims if IS_FULL else ["leader", "north", "office"]:
            time.sleep(chance.uniform(0, 2 if IS_FULL else 0.3))
            if victim in site.daemons:
                site.restart(victim)
            else:
                for node in site.nodes:
                    node.is_running or node.start()
                if victim == "leader" and IS_FULL:
                    site.wait_for_flow()
                killed = {"node": lambda: [chance.choice(site.nodes)], "leader": lambda: [site.leader()]}
                for node in killed.get(victim, lambda: site.nodes)():
                    node.kill()
                for node in site.nodes[:2] if victim == "cluster" else ():
                    node.start()
            tally[f"kills in a cluster: {'crew' if victim in CREWS else victim}"] += 1
        site.wait_for_flow()  # with a server still dead
        site.audit()
        tally["shots through a cluster"] += site.shots_at_office()
