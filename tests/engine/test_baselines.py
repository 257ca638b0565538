"""GNSS in a job's own adjustment, with truth from PROJ."""

import numpy as np
import pytest

from collector.office.adjust import adjust_job
from tests.support.desk import WORLD, miss, point


def baseline(base, rover):
    dx, dy, dz = np.subtract(WORLD.geocentric(rover), WORLD.geocentric(base)).tolist()
    return {"base": base, "rover": rover, "dx": dx, "dy": dy, "dz": dz, "sigma": 0.003, "covariance_xy": -4e-6}


def report_of(desk):
    report = desk.do(lambda engine: adjust_job(engine.state).report)
    return report, {row["name"]: row for row in report["points"]}


def test_baselines_join_the_sightings_and_follow_undo(desk):
    desk.shoot("T1")
    desk.call("POST", "baselines", [baseline("B", "T1"), baseline("T1", "C"), baseline("C", "A")])
    report, points = report_of(desk)
    assert report["passed"] and max(miss(points[name], name) for name in ("T1", "C")) < 0.001
    assert sum(row.get("baseline") == "B-T1" for row in report["observations"]) == 3
    action = desk.do(lambda engine: adjust_job(engine.state).action)
    desk.call("POST", "adjustments", action.given())
    desk.call("DELETE", "baselines/C-A")
    assert desk.get("status")["adjustment"]["out_of_date"]
    desk.call("POST", "undo", {})
    desk.reopen()
    assert not desk.get("status")["adjustment"]["out_of_date"] and len(desk.get("baselines")) == 3
    desk.call("POST", "baselines", [baseline("B", "T1") | {"sigma": 0.004}], status=409)


def test_a_list_of_baselines_with_a_wrong_antenna_height(open_desk):
    desk = open_desk(baselines=[baseline("A", "C")])
    high = WORLD.marks["C"]._replace(h=WORLD.marks["C"].h + 0.1)
    rows = [("B", baseline("B", "C")), ("A", baseline("A", high)), ("A", baseline("A", "C"))]
    text = "Vetor;De;Para;ΔX;ΔY;ΔZ;sigma (mm)\n" + "".join(
        f"v{n};{base};C;{row['dx']:.4f};{row['dy']:.4f};{row['dz']:.4f};3\n" for n, (base, row) in enumerate(rows)
    )
    assert desk.api.request("POST", "/api/import", text.replace(".", ",").encode())[0] == 200
    blunder = report_of(desk)[0]["blunder"]
    assert (blunder["baseline"], blunder["kind"]) == ("v1", "baseline_up")
    assert blunder["size"] == pytest.approx(0.1, abs=0.001)


def test_control_keeps_its_covariance_through_a_baseline(open_desk):
    tight = baseline("A", "C") | {"sigma": 0.00001, "covariance_xy": 0}
    desk = open_desk(points=[point("A", sigma=0.01, covariance_east_north=6e-5)], baselines=[tight])
    assert report_of(desk)[1]["C"]["covariance_east_north"] == pytest.approx(6e-5, abs=1e-7)
    desk.call("PATCH", "points/A", {"covariance_east_north": 0.1}, status=422)


def test_geocentric_covariances_of_a_list_are_turned_to_the_point(open_desk):
    desk, mark = open_desk(), WORLD.marks["C"]
    up = np.subtract(WORLD.geocentric(mark._replace(h=mark.h + 1)), WORLD.geocentric(mark))
    upper = (1e-4 * np.eye(3) + 8e-4 * np.outer(up, up))[np.triu_indices(3)]
    text = "name,lat,lon,h,cxx,cxy,cxz,cyy,cyz,czz\nC," + ",".join(map(str, [mark.lat, mark.lon, mark.h, *upper]))
    assert desk.api.request("POST", "/api/import", text.encode())[0] == 200
    assert [desk.point("C")[key] for key in ("sigma_east", "sigma_up")] == pytest.approx([0.01, 0.03], abs=1e-6)


def test_a_preview_of_baselines_stores_nothing(desk):
    text = b"base,rover,dx,dy,dz,sigma\nA,B,10,20,30,0.003\n"
    assert desk.api.request("POST", "/api/import/preview?name=a.csv", text)[0] == 200
    assert desk.get("baselines") == []
