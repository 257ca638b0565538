import pytest
import yaml

from tests.support.daemon import replay, run
from tests.support.data import SCENES


@pytest.mark.parametrize(("given", "stem"), [("farm", "farm"), ("farm.job", "farm"), ("lot.12", "lot.12"), ("", "job")])
def test_the_job_file_runs_as_it_is_and_is_never_its_own_store(tmp_path, given, stem):
    run("init", tmp_path / given)
    config = tmp_path / f"{stem}.yaml"
    assert yaml.safe_load(config.read_bytes())["job"] == f"{stem}.job"
    assert len(replay(SCENES / "santa-maria.m5", "--config", config)) == 6


def test_a_port_that_can_never_open_is_refused_before_anything_is_made(tmp_path):
    config = tmp_path / "job.yaml"
    assert "bluetooth://" in run("init", config, "--port", "00:11:22:33:44:55", status=1).stderr
    config.write_text("instrument:\n  port: bridge:1212\n")
    message = run("run", "--config", config, "--listen", "127.0.0.1:0", status=1).stderr
    assert "line 2" in message and "tcp://bridge:1212" in message
    assert list(tmp_path.iterdir()) == [config]
