"""A farm that a job keeps, and ways to read its papers."""

import io
import zipfile
from xml.etree.ElementTree import fromstring

from collector.office.kept_lands import doubts_of, kept_land
from collector.office.papers import make_papers
from collector.office.papers_request import PapersRequest
from collector.office.parcel_source import open_job
from tests.support.data import CORPUS, missing
from tests.support.parcels import FARM, on_earth

NAME = "Fazenda Boa Vista"
MODEL = CORPUS / "sigef" / "sigef_planilha_modelo_1.4_rc5.ods"
CORNERS = on_earth(FARM)
HOLDER = {"owner": "Proprietária Exemplo", "tax_number": "12345678909", "registration": "4.321", "cns": "097311"}
FACTS = {"municipality": "santa maria/RS", "nature": "Particular", "situation": "Imóvel Registrado", "incra": True}
SIDES = [
    {"start": "V1", "end": "V3", "neighbour": "Sítio do Açude", "owner": "Confrontante Exemplo", "registration": "77"},
    {"start": "V3", "end": "V5", "neighbour": "=A1", "owner": "<b>", "cns": "123456"},
    {"start": "V5", "end": "V1", "neighbour": "Arroio Cadena"},
    {"start": "V1", "end": "V1", "boundary": "LA1"},
    {"start": "V5", "end": "V1", "boundary": "LN1"},
]


def keep_farm(desk, **more):
    for corner in CORNERS:
        desk.call("POST", "points", corner | {"sigma": 0.03})
    corners = [{"name": corner["name"], "method": "PG2"} for corner in CORNERS]
    body = {"name": NAME, "points": "V1-V6", "sides": SIDES, "corners": corners, "first_code": "abcd-m-0001"}
    return desk.call("POST", "parcels", body | HOLDER | FACTS | more)["effect"]


def divide(desk, name, **cut):
    """Divide a kept parcel as the route's other process does, and keep its parts. Gives the division's entry."""
    from collector.office.divide import divide_parcel
    from collector.office.parcel_requests import DivideRequest

    ring = ",".join(corner["name"] for corner in parcels(desk)[name]["corners"])
    action = divide_parcel(open_job(desk.job), DivideRequest(points=ring, apply=True, **cut)).action
    entry = desk.call("POST", "divisions", action.given())["effect"]["entry"]
    desk.call("POST", "parcels/parts", name=name)
    return entry


def parcels(desk):
    return {row["name"]: row for row in desk.get("parcels")}


def doubts(desk, name=NAME):
    job = open_job(desk.job)
    return doubts_of(job, [kept_land(job, name)])


def papers(desk, name=NAME, **request):
    return make_papers(open_job(desk.job), PapersRequest(parcel=name, **request))


def unpacked(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def text_of(document):
    return "".join(fromstring(unpacked(document)["content.xml"]).itertext())


def model():
    if not MODEL.exists():
        missing(f"no copy of INCRA's model at {MODEL}")
    return MODEL
