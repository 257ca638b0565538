"""A draft memorial descritivo, in Portuguese. SIGEF issues the official one, after certification."""

import math
from collections.abc import Iterator
from itertools import groupby

from collector.exchange.markup import Markup, element, escaped
from collector.exchange.parcel_details import Details
from collector.exchange.sigef.writer import for_sigef, height_of, in_portuguese
from collector.messages import Audience, addressing
from collector.notation import format_dms
from collector.reports.plans.parcel_plan import parcel_plan
from collector.reports.printable_page import facts, page, table
from collector.survey.parcels import incra
from collector.survey.parcels.parcel import Parcel, Side, stretches
from collector.survey.parcels.vertex import Particulars, Vertex

BLANK = "_" * 40  # to be filled in by hand
SIDE_HEADINGS = (">Vértice", ">Longitude", ">Latitude", ">Altitude (m)", ">Vante", ">Azimute", ">Distância (m)")

_BOUNDARIES = {
    "LA1": "cerca",
    "LA2": "muro",
    "LA3": "estrada",
    "LA4": "vala",
    "LA5": "canal",
    "LA6": "linha ideal",
    "LA7": "limite artificial não tipificado",
    "LN1": "corpo d’água ou curso d’água",
    "LN2": "linha de cumeada",
    "LN3": "grota",
    "LN4": "crista de encosta",
    "LN5": "pé de encosta",
    "LN6": "limite natural não tipificado",
}
_SOLUTIONS = {
    "given": "conforme fornecidas",
    "measured": "conforme medidas, sem ajustamento",
    "compass": "compensadas pelo método de Bowditch",
    "adjusted": "ajustadas pelo método dos mínimos quadrados",
}
_PENDING = {
    "code": "Código de vértice ausente, repetido ou fora do padrão do INCRA",
    "method": "Método de posicionamento desconhecido ou incompatível com o tipo de vértice",
    "boundary": "Tipo de limite desconhecido",
    "precision": "Precisão posicional não comprovada ou fora do limite",
    "height": "Altitude elipsoidal ausente; a área foi calculada com altitude aproximada",
    "flags": "Ocorrências de campo a conferir",
}


def memorial(parcel: Parcel, details: Details, solution: str) -> Iterator[str]:
    """Write a draft memorial descritivo as HTML. It is in Portuguese and in metres for every user."""
    return page("Memorial descritivo (minuta)", memorial_body(for_sigef(parcel), details, solution), language="pt-BR")


def memorial_body(parcel: Parcel, details: Details, solution: str, *, is_kept: bool = False) -> Iterator[str]:
    """Write all but the title, for a parcel that is in SIGEF's order.

    One that the job keeps has its plan on a sheet of its own, and a table of neighbours that agrees with that plan's.
    """
    yield element(
        "p",
        element("strong", "Minuta sem valor de certificação."),
        " Este documento não foi submetido ao SIGEF/INCRA e não atesta a ausência de sobreposição com outras parcelas.",
    )
    yield facts(_heading(parcel, details, solution))
    yield element("h2", "Descrição do perímetro")
    yield element("p", *_narrative(parcel))
    for number, hole in enumerate(parcel.holes, 1):
        yield element("h3", f"Perímetro interno {number}, excluído da área ({_hectares(hole)})")
        yield element("p", *_narrative(hole))
    yield element(
        "p",
        "As coordenadas estão referenciadas ao SIRGAS2000 e as altitudes são elipsoidais. A área foi calculada no "
        "Sistema Geodésico Local, com origem na média das coordenadas geocêntricas dos vértices. Os azimutes são "
        "geodésicos, obtidos pelo problema inverso de Puissant; as distâncias e o perímetro, horizontais, foram "
        "obtidos das coordenadas geocêntricas.",
    )
    yield element("h2", "Vértices e confrontações")
    for ring in (parcel, *parcel.holes):
        yield table(SIDE_HEADINGS, map(side_row, ring.sides))
        if any(_along(side) for side in ring.sides):
            runs = stretches(ring.sides, _along) if is_kept else _stretches(ring)
            yield table((">De", ">Até", ">Extensão (m)", "Limite", "Confrontante"), map(_stretch_row, runs))
    yield from _pending(parcel)
    if not is_kept:
        yield from _plan(parcel)
    yield element("h2", "Responsável técnico")
    yield facts(
        [
            ("Nome", details.surveyor or BLANK),
            ("Código de credenciamento", details.credential or BLANK),
            ("ART ou TRT", details.responsibility or BLANK),
            ("Local e data", BLANK),
            ("Assinatura", BLANK),
        ]
    )


def _plan(parcel: Parcel) -> Iterator[str]:
    yield element("h2", "Planta")
    with addressing(Audience()):  # the document is in metres, whatever units the job is shown in
        plan = parcel_plan(parcel, north="Norte geodésico", decimal=",")
    omitted = " Por falta de espaço, nem todos os vértices estão identificados." * bool(plan.unlabelled)
    caption = f"Sistema Geodésico Local; coordenadas em metros a partir da origem.{omitted}"
    yield element("figure", plan.svg, element("figcaption", caption))


def _heading(parcel: Parcel, details: Details, solution: str) -> list[tuple[str, str]]:
    return [
        ("Denominação", details.property or BLANK),
        ("Natureza da área", details.nature),
        ("Proprietário(a)", details.owner or BLANK),
        ("CPF ou CNPJ", details.tax_number or BLANK),
        ("Matrícula", details.registration or BLANK),
        ("Cartório (CNS)", details.cns or BLANK),
        ("Código do imóvel (SNCR)", details.sncr or BLANK),
        ("Município/UF", details.municipality or BLANK),
        ("Sistema geodésico de referência", "SIRGAS2000"),
        ("Coordenadas", _SOLUTIONS[solution]),
        ("Área (Sistema Geodésico Local)", _hectares(parcel)),
        ("Perímetro", _metres(parcel.perimeter)),
    ]


def _stretches(ring: Parcel) -> list[list[Side]]:
    """Group the sides into runs with one kind of boundary and one neighbour."""
    return [list(sides) for _, sides in groupby(ring.sides, _along)]


def _narrative(ring: Parcel) -> Iterator[str]:
    yield "Inicia-se a descrição deste perímetro no vértice "
    yield from (_code(ring.vertices[0]), _coordinates(ring.vertices[0]))
    for stretch in _stretches(ring):
        several = len(stretch) > 1
        yield f"; deste, segue{_along(stretch[0])} com {'os seguintes azimutes e distâncias: ' * several}"
        for side in stretch:
            azimuth, length = _azimuth(side), _metres(side.length)
            yield "" if side is stretch[0] else "; "
            yield f"{azimuth} e {length}" if several else f"azimute de {azimuth} e distância de {length}"
            yield from (" até o vértice ", _code(side.end))
            yield ", ponto inicial da descrição deste perímetro." if side is ring.sides[-1] else _coordinates(side.end)


def _code(vertex: Vertex) -> Markup:
    return Markup(f'<b class="whole">{escaped(vertex.code)}</b>')


def _along(side: Side) -> str:
    said = side.start.particulars
    boundary = f" por {_BOUNDARIES[said.boundary]}" if said.boundary in _BOUNDARIES else ""
    neighbour = f"{',' * bool(boundary)} confrontando com {_neighbour(said)}" if _neighbour(said) else ""
    return f"{boundary}{neighbour}," if boundary or neighbour else ""


def _neighbour(side: Particulars) -> str:
    title = ", ".join(
        f"{label} {text}" for label, text in (("matrícula", side.registration), ("CNS", side.cns)) if text
    )
    if not title:
        return side.neighbour
    return f"{side.neighbour} ({title})" if side.neighbour else f"o imóvel de {title}"


def _coordinates(vertex: Vertex) -> str:
    lon, lat, height = _angle(vertex.position.lon), _angle(vertex.position.lat), height_of(vertex)
    return f", de longitude {lon}" + (f", latitude {lat} e altitude {height} m" if height else f" e latitude {lat}")


def side_row(side: Side) -> list[str]:
    """Give a side and the vertex that it leaves, under `SIDE_HEADINGS`."""
    start = side.start
    place = [_angle(start.position.lon), _angle(start.position.lat), height_of(start) or "—"]
    return [start.code, *place, side.end.code, _azimuth(side), in_portuguese(side.length, grouped=True)]


def _stretch_row(sides: list[Side]) -> list[str]:
    said, length = sides[0].start.particulars, in_portuguese(sum(side.length for side in sides), grouped=True)
    boundary = f"{said.boundary}, {_BOUNDARIES[said.boundary]}" if said.boundary in _BOUNDARIES else ""
    return [sides[0].start.code, sides[-1].end.code, length, boundary, _neighbour(said)]


def _pending(parcel: Parcel) -> Iterator[str]:
    vertices = {vertex.name: vertex for ring in (parcel, *parcel.holes) for vertex in ring.vertices}
    found = [(finding.check, finding.vertex) for finding in incra.findings(parcel)]
    found += [("flags", name) for name, vertex in vertices.items() if vertex.flags]
    if found:
        yield element("h2", "Pendências")
    for check, words in _PENDING.items():
        if codes := [vertices[name].code for kind, name in found if kind == check]:
            yield element("p", f"{words}: {'todos os vértices' if len(codes) == len(vertices) else ', '.join(codes)}.")


def _angle(radians: float) -> str:
    return format_dms(math.degrees(radians), 3).replace(".", ",")


def _azimuth(side: Side) -> str:
    """Write an azimuth cut to the minute, as in SIGEF's memorials."""
    degrees, minutes = divmod(int(math.degrees(side.azimuth) * 60 + 1e-6) % (360 * 60), 60)
    return f"{degrees}°{minutes:02d}'"


def _metres(length: float) -> str:
    return f"{in_portuguese(length, grouped=True)} m"


def _hectares(parcel: Parcel) -> str:
    return f"{in_portuguese(parcel.area / 10_000, 4, grouped=True)} ha"
