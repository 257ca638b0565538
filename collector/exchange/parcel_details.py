"""The details file: what a registry asks about a parcel and its sides, which no coordinate holds."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from collector.exchange.job_file import read_yaml
from collector.fields import Many, Names, Spec, Text
from collector.messages import Key, message, verbatim
from collector.notation import expand_names
from collector.survey.parcels.vertex import Particulars, Vertex

# What describes one neighbour, or one kind of boundary, is not handed on to another.
_DESCRIBED_BY = {"neighbour": ("registration", "cns"), "boundary": ("inaccessible",)}


class VertexDetails(Particulars):
    """One entry of a details file, which describes the vertices that it names."""

    names: Names = ()  # each a name, or a list such as 3-10; left out, every vertex


class Details(Spec):
    """The property, its owner and its surveyor, as the memorial names them."""

    property: Text = ""
    nature: Text = ""
    owner: Text = ""
    tax_number: Text = ""
    registration: Text = ""
    cns: Text = ""
    sncr: Text = ""
    municipality: Text = ""
    surveyor: Text = ""
    credential: Text = ""
    responsibility: Text = ""  # the number of the ART or TRT
    vertices: Many[VertexDetails] = ()


def read_details(
    path: Path, rings: Sequence[Sequence[Vertex]], content: bytes | None = None
) -> tuple[Details, list[list[Vertex]]]:
    """Read a details file, and return it with the rings as it describes them. A later entry overrules an earlier.

    Given its `content`, the file is not opened.
    """
    details, source = read_yaml(path, Details, content)
    said = {vertex.name: vertex.particulars for ring in rings for vertex in ring}
    default_title: set[str] = set()  # the vertices whose `registration` comes from an entry for every vertex
    for number, entry in enumerate(details.vertices):
        changes = entry.model_dump(exclude_unset=True, exclude={"names"})
        try:
            names = [name for text in entry.names for name in expand_names(text, said)] or list(said)
        except ValueError as error:
            raise source.error(("vertices", number), verbatim(error.args[0])) from error
        for name in names:
            if name not in said:
                raise source.error(
                    ("vertices", number),
                    message(
                        "parcels.details_unknown_vertex",
                        "{name} is not a vertex of the parcel: correct {key}",
                        name=name,
                        key=Key("names"),
                    ),
                )
            if name in default_title and entry.neighbour and not said[name].neighbour:
                said[name] = said[name].model_copy(update={"registration": ""})
            said[name] = _overruled(said[name], changes)
        if "registration" in changes:
            default_title = default_title - set(names) if entry.names else set(names)
    return details, [[replace(vertex, particulars=said[vertex.name]) for vertex in ring] for ring in rings]


def _overruled(old: Particulars, changes: dict[str, Any]) -> Particulars:
    """Apply an entry to a vertex. A new neighbour or boundary starts with nothing of the one that it replaces."""
    replaced = (key for key in _DESCRIBED_BY if key in changes and getattr(old, key) not in ("", changes[key]))
    cleared = {part: getattr(Particulars(), part) for key in replaced for part in _DESCRIBED_BY[key]}
    return old.model_copy(update=cleared | changes)
