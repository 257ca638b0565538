"""A scripted day, worked through the routes, the commands and the Python API, with every answer kept.

Its answers are on record under each step's label. So a step is never changed or removed, and a later
release gets a day of its own.
"""

import csv
import io
import json
import shlex
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from xml.etree import ElementTree

import ezdxf

from collector import api
from tests.release import surface
from tests.release.internals import SimulatedInstrument, SimulatedSensor
from tests.release.scene import CRS, GEOID, WORLD, Crew, as_csv, geodetic, on_grid, on_site
from tests.support.daemon import Daemon, run, write_config

LISTS = ("shots", "points", "setups", "checks", "traverses", "staked", "divisions", "history", "settings", "status")
PARCEL = "V1,V2,V3,V4"
POINT_LISTS = ("gsi16", "gsi8", "m5")


class Log:
    """Each step's answer, by a label that says what was asked."""

    def __init__(self):
        self.answers, self.part = {}, ""

    def keep(self, label, answer):
        label = f"{self.part}: {label}"
        times = sum(known.partition(" #")[0] == label for known in self.answers)
        self.answers[f"{label} #{times + 1}" if times else label] = json.loads(json.dumps(answer))
        return answer

    def follow(self, parts, subject):
        for part in parts:
            self.part = part.__name__
            part(subject)

    def json(self, line, status=0):
        return self.keep(f"collector {line}", json.loads(say(line, status)))

    def json_lines(self, line):
        return self.keep(f"collector {line}", [json.loads(row) for row in say(line).splitlines()])

    def csv(self, line):
        return self.keep(f"collector {line}", table(say(line)))


def table(text):
    """CSV, with each column's position, since programs also read it by position."""
    reader = csv.DictReader(io.StringIO(text))
    return {"rows": list(reader), "header": {name: position for position, name in enumerate(reader.fieldnames)}}


def say(line, status=0):
    return run(*shlex.split(line), status=status).stdout


class Field:
    def __init__(self, log, instrument, daemon):
        self.log, self.instrument, self.daemon, self.crew = log, instrument, daemon, Crew()

    def call(self, request, body=None, status=200):
        method, route = request.split(" ", 1)
        content = {"content": body} if isinstance(body, bytes) else {"json": body}
        response = self.daemon.http.request(method, f"/api/{route}", **content)
        assert response.status_code == status, f"{request}: {response.text}"
        return self.log.keep(request, response.json())

    def show(self, *routes):
        for route in routes:
            self.call(f"GET {route}")

    def shoot(self, place, name=None, **how):
        count = self.daemon.get("status")["shots"]
        self.instrument.send(self.crew.record(place, name, **how))
        self.daemon.wait_until(lambda status: status["shots"] > count)
        return count + 1

    def set_up(self, station, backsight, height, orientation):
        self.crew.stand(station, height, orientation)
        self.call("POST setups", {"station": station, "instrument_height": height, "backsight": backsight})


def control(field):
    field.show("status", "crs", "instrument")
    field.call("POST import?name=gnss.csv", as_csv([on_grid(name, sigma=0.003) for name in "CD"]).encode())
    field.call("POST points", [geodetic(name, role="design", code="PEG") for name in ("K1", "K2")])
    field.call("PATCH points/K2", {"code": "Estaca nº 2", "reason": "as on the plan"})


def traverse(field):
    names = ["B", "A", "T1", "T2", "C", "D"]
    for number, (back, station, fore) in enumerate(zip(names, names[1:], names[2:], strict=False)):
        field.set_up(station, [back, fore] if station == "C" else back, 1.45 + number / 50, number + 0.4)
        for mark, face in ((back, 1), (fore, 1), (fore, 2)):
            field.shoot(mark, face=face)
        field.show("traverses")
    field.show("status")


def detail(field):
    for name in PARCEL.split(","):
        field.shoot(name, code="BND")
    field.call("PATCH next", {"name": "TREE", "offset_out": 0.25, "offset_right": 0.1, "offset_up": -0.2})
    field.shoot(WORLD.moved(field.crew.setup, "TREE", -0.25, -0.1, 0.2), "77")
    hz, zenith, slope = field.crew.read("V1")
    field.call("POST shots", {"name": "V1", "hz": hz, "zenith": zenith, "slope_distance": slope, "target_height": 1.6})
    field.shoot("W3", "SPIRE", distance=False)
    field.call("PATCH next", {"count_from": "100", "code": "CERCA São João"})
    first, last = (field.shoot(place, "9", pole=2.15) for place in ("W1", "W2"))
    field.call("PATCH next", {"count_from": None, "code": None})
    field.call(f"PATCH shots/{first}-{last}", {"target_height": 2.15, "reason": "the pole was raised"})
    air = {"set": {"temperature_c": 12, "pressure_hpa": 1013}, "actual": {"temperature_c": 30, "pressure_hpa": 990}}
    field.call(f"PATCH shots/{first}", {"weather": air, "prism": {"set_mm": 0, "actual_mm": 2}})
    field.call(f"PATCH shots/{field.shoot('W3', 'SLIP')}", {"left_out": True})
    field.call("PATCH next", {"role": "check", "name": "D"})
    field.shoot("D", "78")
    field.call("POST points", {"name": "H", "corner": {"at": "V1", "towards": "V2", "along": 10, "right": 5}})
    field.call("POST points", {"name": "X", "crossing": ["V1", "V3", "V2", "V4"]})
    field.call("PATCH setups/4", {"instrument_height": 1.61})
    field.call("POST undo", {"reason": "it was right"})
    field.call("PATCH settings", {"tolerances": {"sigma": 0.5}, "units": {"angle": "gon"}})


def stakeout(field):
    field.call("PUT stakeout", {"target": "K1,K2"})
    field.shoot(WORLD.moved(field.crew.setup, "K1", 0.8, -0.3), "80")
    field.show("stakeout", "map")
    field.call("POST stakeout/store", status=409)
    field.shoot("K1", "81")
    field.call("POST stakeout/store")
    field.call("POST stakeout/step", {"to": "next"})
    field.call("PATCH stakeout", {"h": 102.5})
    field.shoot("W3", "82")
    field.call("POST stakeout/keep", {"name": "ROCK"})
    field.call("PUT stakeout", {"line": ["V1", "V2"], "chainage": 20, "interval": 10, "offset": 1.5})
    field.shoot("TREE", "83")
    field.call("POST stakeout/step", {"to": "next"})
    field.call("PUT stakeout", {"arc": ["V2", "V3"], "radius": 120})
    field.shoot("K1", "84")
    field.show("stakeout")
    field.call("PUT stakeout/tracking", {"on": False})
    field.call("DELETE stakeout")


def resection(field):
    field.set_up("F", ["C", "D", "V3"], 1.55, 2.2)
    for name in ("C", "D", "V3"):
        field.shoot(name)
    field.instrument.sensor.set_up(field.crew.setup)
    field.instrument.sensor.aim("W3", target_height=1.6)
    field.call("POST measure?wait=60", {"name": "WELL"})
    field.call("POST reorient", {"shot": field.shoot("C")})
    field.shoot("W1", "GATE")
    field.call("POST confirm")
    field.call("POST setups", {"station": "T1", "backsight": "A"})
    field.call("DELETE setups/7?reason=not+today")


def memory(field):
    """Nothing was missed, so the dump that is joined adds nothing. Another crew's is only looked at."""
    field.call("POST dump", b"".join(field.crew.memory))
    field.call("POST dump/accept")
    field.call("POST dump", Crew().record("T1", "OTHER") + b"*110002+0000000000000BAD 21.322+00000\r\n")
    field.show("dump")
    field.call("DELETE dump")


def refusals(field):
    field.call("GET dump", status=409)
    field.call("PATCH shots/999", {"code": "X"}, status=404)
    field.call("PATCH shots/1", {"target_hieght": 2}, status=422)
    field.call("POST setups", {"station": "A", "backsight": "NOWHERE"}, status=409)
    field.call("POST points", geodetic("K1") | {"h": 90}, status=409)
    field.call("POST import?name=xy.csv", b"name,x,y\nQ,1,2\n", status=422)


def review(field):
    field.show(*LISTS, "shots?after=3&limit=2", "points?search=bnd&limit=2", "map")
    field.show("search/shots?text=V1", "search/points?text=V", "search/names?text=T")
    field.show("map/given", "map/sent", "map/shots")
    download = field.daemon.http.get("/api/export/points.csv?rows=points&columns=PNEZD")
    field.log.keep("GET export", table(download.text))
    field.log.keep("X-Export-Notes", {"notes": json.loads(download.headers["X-Export-Notes"])})
    field.call("PUT solution", {"solution": "compass"})
    field.show("points?search=T")
    field.call("PUT solution", {"solution": "measured"})


def events(field):
    """The first event of each name that a client gets, which follows a shot and its correction."""
    first = {}

    def read_until(name):
        while name not in first:
            found, identity, data = next(stream)
            first.setdefault(found, {"event_id": identity and int(identity), "data": data})

    with field.daemon.events() as stream:
        read_until("status")
        shot = field.shoot("W2", "POST")
        read_until("shot")
        first.pop("revised", None)
        field.call(f"PATCH shots/{shot}", {"code": "POLE"})
        read_until("revised")
        field.call("PUT stakeout", {"target": "K2"})
        read_until("guidance")
        field.call("DELETE stakeout")
    for name in ("status", "shot", "revised"):
        field.log.keep(name, first[name])
    return list(first)


def commands(field):
    """With a motorised instrument, fixed control and no geoid. What the commands did is seen in the lists."""

    def do(line):
        field.daemon.run(*shlex.split(line))

    def measure(place, options=""):
        sensor.aim(place, target_height=1.6)
        do(f"measure {options}")

    sensor = field.instrument.sensor
    do("setup A --instrument-height 1.5 --target-height 1.6 --backsight B")
    measure("B", "--backsight")
    do("next --count-from 20 --code KERB")
    measure("T1")
    measure("T2", "--offset-right 0.3")
    measure("C", "--name MAST --angles-only")
    do("measure --name TAPED --hz '12 30 00' --zenith 100gon --slope-distance 25")
    do("edit shot 2 --name NAIL --target-height 1.7 --reason misread")
    do("edit setup 1 --instrument-height 1.51")
    do("edit undo")
    do("edit settings refraction=0.14 tolerances.vertical=0.04")
    do("point G --east {east} --north {north} --elevation 90 --role design".format(**on_grid("K1")))
    do("point H --corner A B --along 10 --right 5")
    do("edit point G --code PEG")
    measure("B", "--check")
    field.show(*LISTS)

    field.call("PUT stakeout", {"target": "G"})
    field.call("POST stakeout/turn?wait=60")
    sensor.aim("K1")
    field.call("POST measure?wait=60")
    field.show("stakeout")
    do("stake --stop")


def troubles(field):
    """What the daemon says of a knocked tripod, a blocked sight and the wrong line settings."""
    sensor = field.instrument.sensor
    sensor.set_up(sensor.setup._replace(orientation=1.01))
    for _ in range(2):
        sensor.aim("B")
        field.call("POST measure?wait=60", {"role": "check"})
        sensor.set_up(sensor.setup._replace(orientation=1.0))
    field.show("setups", "checks")
    sensor.aim("T1")
    sensor.prism = False
    field.call("POST measure?wait=60", status=409)
    field.log.keep("failure", {"failure": field.daemon.get("status")["failure"]})
    field.instrument.send((bytes(range(128, 256)) * 2 + b"\r\n") * 3)
    status = field.daemon.wait_until(lambda status: "diagnosis" in status)
    field.log.keep("noise", {key: status[key] for key in ("diagnosis", "undecoded")})
    field.daemon.call("PUT", "instrument", {"model": "trimble-3305", "port": field.instrument.port, "baud": 4800})
    field.show("instrument")


def exports(log):
    chosen = "export job.job --points V1,K1,100"
    log.keep("csv-br", say(f"{chosen} --format csv-br").splitlines())
    Path("small.csv").write_text(as_csv([on_site("V1"), on_site("V2")]), "utf-8")
    say("import small.job small.csv")
    for format in POINT_LISTS:
        log.keep(format, say(f"export small.job --format {format}").splitlines())
    say(f"{chosen} --to points.kml")
    placemarks = ElementTree.parse("points.kml").iterfind(".//{*}Placemark")
    log.keep("kml", [[mark.findtext(tag) for tag in ("{*}name", ".//{*}coordinates")] for mark in placemarks])
    say(f"{chosen} --to points.xml")
    points = ElementTree.parse("points.xml").iterfind(".//{*}CgPoint")
    log.keep("landxml", [point.attrib | {"position": point.text} for point in points])
    for format in ("dxf", "dxf-flat"):
        say(f"{chosen} --height h --format {format} --to {format}.dxf")
        drawn = ezdxf.readfile(f"{format}.dxf").modelspace().query("POINT")
        log.keep(format, [{"layer": point.dxf.layer, "at": list(point.dxf.location)} for point in drawn])
    say("export short.job --to short.raw")
    log.keep("raw", Path("short.raw").read_text("latin-1").split())


def registry(log):
    """The details file has every key, so that none of them can come to be refused."""
    texts = ("property", "nature", "owner", "tax_number", "registration", "cns", "sncr", "municipality", "surveyor")
    side = {"method": "PT5", "boundary": "LA1", "neighbour": "Boa Vista", "registration": "678", "cns": "00.000-0"}
    river = {"names": "V2", "boundary": "LN1", "inaccessible": True, "neighbour": "Rio", "registration": "", "cns": ""}
    details = {key: key.upper() for key in (*texts, "credential", "responsibility")} | {"vertices": [side, river]}
    write_config(".", details, "farm.yaml")
    parcel = f"parcel job.job --points {PARCEL} --details farm.yaml"
    log.json(f"{parcel} --sigef-rows rows.tsv --memorial memorial.html --to parcel.html --format json")
    log.keep("rows.tsv", Path("rows.tsv").read_text("utf-8").splitlines())
    log.json(f"parcel ring.csv --crs {CRS} --open --format json")


def blunder(log):
    """A GNU Gama network, one of whose distances is 0.2 m long."""
    corners = {"A": (0, 0), "B": (0, 200), "C": (200, 200), "D": (200, 0), "E": (100, -100)}
    fixed = "".join(f'<point id="{name}" x="{x}" y="{y}" fix="xy"/>' for name, (x, y) in corners.items())
    lengths = {"A": 141.421, "B": 141.623, "C": 141.420, "D": 141.422, "E": 200.001}
    taped = "".join(f'<distance to="{name}" val="{length}" stdev="3"/>' for name, length in lengths.items())
    body = f'{fixed}<point id="P" x="100" y="100" adj="xy"/><obs from="P">{taped}</obs>'
    network = f"<gama-local><network><points-observations>{body}</points-observations></network></gama-local>"
    Path("network.gkf").write_text(network, "utf-8")
    log.keep("api.adjust", api.adjust("network.gkf"))


def files(log):
    log.json("status --job job.job --format json")
    for what in ("setups", "checks", "rounds", "traverses", "staked"):
        log.json(f"show {what} --job job.job --format json")
    log.csv("export job.job")
    log.csv("export job.job --rows points --points V1,V2 --columns name,east,north,h")
    log.json("export job.job --format geojson --points V1,K1")
    log.json_lines("replay short.gsi --config short.yaml --format jsonl")
    log.csv("replay short.gsi --config short.yaml --format csv")
    log.json_lines("decode short.gsi")
    log.json_lines("transform ring.csv --config short.yaml --format jsonl")
    log.csv("transform ring.csv --config short.yaml --format csv")
    log.json("import list.job ring.csv --config short.yaml --format json")
    Path("moved.csv").write_text(as_csv([on_grid("V1") | {"h": 101.2}, on_grid("W1")]), "utf-8")
    log.json("import list.job moved.csv --update --format json")


def office(log):
    cut = "--area 2000 --parallel-to V1,V2"
    for line in (
        f"parcel job.job --points {PARCEL}",
        f"divide ring.csv --crs {CRS} {cut}",
        f"compare ring.csv --crs {CRS} {cut}",
        "compare short.job",
        "adjust job.job",
    ):
        log.json(f"{line} --format json")
        log.csv(f"{line} --format csv")
    log.json("adjust job.job --apply --format json")
    log.json(f"divide job.job --points {PARCEL} --parts 2 --azimuth 10 --format json")
    log.json("status --job job.job --format json")
    for what in ("points", "setups", "history"):
        log.json(f"show {what} --job job.job --format json")


def site(log):
    crew = Crew()
    Path("site.gsi").write_bytes(b"".join(map(crew.record, ("B", "T1", "T2", "C"))))
    setup = {"station": "A", "instrument_height": 1.5, "backsight": "B"}
    write_config(".", {"points": [on_site("A"), on_site("B")], "setups": [setup]}, "site.yaml")
    Path("known.csv").write_text(as_csv([geodetic(name) for name in ("A", "B", "T1", "C")]), "utf-8")
    log.json_lines("replay site.gsi --config site.yaml --job site.job --format jsonl")
    log.csv(f"georeference site.job --known known.csv --crs {CRS} --format csv")
    log.json(f"georeference site.job --known known.csv --crs {CRS} --apply --format json")
    log.json("status --job site.job --format json")
    log.json("show points --job site.job --format json")


def python(log):
    origin, ring = (-29.72, -53.7166, 100.0), [on_grid(name) for name in PARCEL.split(",")]
    cut = {"shares": [1, 2], "through": "V1"}
    xyz = api.from_local(1074.796, 1365.821, 11.166, origin=origin)
    log.keep("from_local", xyz)
    log.keep("to_local", api.to_local(*xyz, origin=origin, crs=CRS))
    log.keep("to_geocentric", api.to_geocentric(*origin))
    log.keep("to_geodetic", dict(zip(("lat", "lon", "h"), api.to_geodetic(*xyz), strict=True)))
    direct = api.puissant_direct(*origin[:2], 38.2, 1738.0)
    log.keep("puissant_direct", dict(zip(("lat", "lon", "azimuth"), direct, strict=True)))
    log.keep("puissant_inverse", api.puissant_inverse(*origin[:2], -29.71, -53.7))
    log.keep("replay", api.replay("short.gsi", config="short.yaml"))
    Path("sigmas.yaml").write_text(Path("short.yaml").read_text("utf-8") + "accuracy: {angle_arcsec: 2}\n", "utf-8")
    log.keep("replay with sigmas", api.replay(Path("short.gsi").read_bytes(), config="sigmas.yaml"))
    log.keep("parcel", api.parcel(ring, crs=CRS, mean_height=100))
    log.keep("divide", api.divide(ring, cut, crs=CRS))
    log.keep("compare", api.compare(ring, crs=CRS))
    log.keep("adjust", api.adjust("short.job"))
    survey = [on_site(name) for name in ("A", "T1")]
    log.keep("georeference", api.georeference(survey, [geodetic("A")], crs=CRS, azimuth=("A", "T1", 70)))
    with suppress(api.UserError):
        log.keep("a ring that crosses itself", api.parcel(ring, names="V1,V3,V2,V4", crs=CRS))


def write_office_files():
    crew = Crew()
    lines = [crew.record("B"), crew.record("T1", code="NAIL"), crew.record("T1", face=2), crew.record("T2")]
    Path("short.gsi").write_bytes(b"".join(lines) + b"*110005+0000000000000BAD 21.322+00000\r\n")
    setup = {"station": "A", "instrument_height": 1.5, "backsight": "B"}
    write_config(".", {"crs": CRS, "points": [geodetic("A"), geodetic("B")], "setups": [setup]}, "short.yaml")
    Path("ring.csv").write_text(as_csv([on_grid(name) for name in PARCEL.split(",")]), "utf-8")
    say("replay short.gsi --config short.yaml --job short.job")


@contextmanager
def connected(log, folder, model, job, **options):
    with (
        SimulatedInstrument(model, SimulatedSensor(WORLD, Crew().setup), **options) as instrument,
        Daemon(write_config(folder, {"crs": CRS, "instrument": instrument.job_block()} | job)) as daemon,
    ):
        daemon.wait_until(lambda status: status["link"] == "connected")
        instrument.wait_until_open()
        yield Field(log, instrument, daemon)


def work(folder):
    """Works the whole day in an empty folder. Gives the product's surface, and its answers."""
    log = Log()
    job = {"geoid": GEOID, "accuracy": {"angle_arcsec": 5}, "points": [geodetic(name, sigma=0.003) for name in "AB"]}
    with connected(log, folder, "leica-gsi", job, format="gsi16") as field:
        log.follow((control, traverse, detail, stakeout, resection, memory, refusals, review), field)
        log.part = "events"
        names = events(field)
        described = field.daemon.get("openapi.json"), field.daemon.get("formats"), field.daemon.get("ports")["models"]
    (folder / "motorised").mkdir()
    with connected(log, folder / "motorised", "leica-geocom", {"points": [geodetic("A"), geodetic("B")]}) as field:
        log.follow((commands, troubles), field)
    with chdir(folder):
        write_office_files()
        log.follow((files, exports, registry, office, blunder, site, python), log)
        columns = say("export short.job").splitlines()[0].split(",")
    return surface.describe(*described, columns, names), log.answers
