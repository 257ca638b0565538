"""What the text of a code means, and libraries as files and as settings."""

from pathlib import Path

import pytest

from collector.design.linework.library import Library
from collector.errors import UserError
from collector.exchange.code_library.reader import read_library
from collector.exchange.code_library.writer import library_yaml
from collector.exchange.job_file import read_job_file
from collector.survey.codes.spec import Coding, first_clash
from collector.survey.codes.starters import STARTERS
from tests.linework.site import CODES


def read(text, **more):
    meaning = Library(Coding(codes=CODES, **more)).read(text)
    uses = [" ".join([use.string, *sorted(use.commands), *use.attributes.values()]) for use in meaning.uses]
    return uses + [f"?{word}" for word in meaning.unknown]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("mf1 b", ["MF1 begin"]),
        ("MF01 +7 CE2 -7 / gate", ["MF1 begin", "CERCA2 end"]),
        ("BEG MF1", ["MF1 begin"]),
        ("light  pole", ["LIGHT POLE"]),
        ("MF LIGHT POLE", ["MF", "LIGHT POLE"]),
        ("ARV 0,4 MF2 PC", ["ARV 0,4", "MF2 arc_start"]),
        ("ARV 20", ["ARV 20"]),
        ("ARV MF", ["ARV", "MF"]),
        ("20", ["MF"]),
        ("201", ["?201"]),
        ("-MF1", ["MF1 begin"]),
        ("MF1.", ["MF1 close"]),
        ("MF1PC", ["MF1 arc_start"]),
        ("MFB", ["?MFB"]),
        ("fossa cist", ["?FOSSA CIST"]),
        ("XY1 B MF", ["MF", "?XY1"]),
        ("CK.,BS", ["?CK.,BS"]),
        ("E", ["?E"]),
        ("", []),
    ],
)
def test_a_code_is_read_by_the_convention(text, meant):
    assert read(text) == meant


def test_digits_alone_give_a_string_and_commands_once_the_width_is_fixed():
    texts = ("201", "2011", "2003", "20214", "2019")
    meant = ["MF1"], ["MF1 begin"], ["MF close"], ["MF2 arc_start begin"], ["?2019"]
    assert tuple(read(text, code_width=2) for text in texts) == meant


def test_an_office_may_rename_the_commands():
    assert read("MF ST B", commands={"begin": "ST"}) == ["MF begin", "?B"]


@pytest.mark.parametrize("name", STARTERS)
def test_a_starter_library_fits_five_characters_and_comes_back_from_its_file(name):
    coding = Coding(codes=name)
    assert first_clash(coding.codes, None) is None
    assert all(len(code if spec.kind == "point" else f"{code}1 B") <= 5 for code, spec in coding.codes.items())
    assert read_library(Path("a.yaml"), library_yaml(coding).encode()).codes == coding.codes


YAML = "codes:\n  010: {name: Calçada, kind: line, color: red, aliases: [CC, 7]}\n  TN:\n"


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf" + YAML.replace("\n", "\r\n").encode(),
        YAML.replace("codes:\n", "").encode("latin-1"),
        'code,name,kind,colour,aliases\n010,Calçada,line,red,"CC, 7"\nTN\n'.encode("utf-16"),
        "Código;Descrição;Tipo;Cor;Apelidos;\r\n010;Calçada;Linha;Vermelho;CC 7;\r\n;;;\r\nTN;;;;;\r\n".encode(
            "cp1252"
        ),
    ],
)
def test_a_library_is_the_same_however_it_was_saved(content):
    line = {"name": "Calçada", "kind": "line", "colour": "red", "aliases": ["CC", "7"]}
    assert read_library(Path("codes.txt"), content).given() == {"codes": {"010": line, "TN": {}}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("codes:\n  MF: {}\n  PC: {}\n", "codes.is_command"),
        ("code,aliases\nMF,20\nCE,20\n", "codes.word_twice"),
        ("code,kind\nMF,line\nCE,curve\n", "requests.not_a_choice"),
        ("code,kind\nMF,line\nMF,line\n", "codes.code_twice"),
        ("code,kind\nMF,line\nCE,line,red\n", "codes.stray_cell"),
    ],
)
def test_a_mistake_in_a_library_is_refused_with_its_line(content, cause):
    with pytest.raises(UserError) as refusal:
        read_library(Path("codes.txt"), content.encode())
    assert "line 3" in str(refusal.value)
    assert cause in repr(refusal.value.message.frozen())


def test_a_job_file_keeps_the_library_that_it_names(tmp_path):
    (tmp_path / "office.yaml").write_text(f"commands: {{begin: [ST]}}\n{YAML}", "utf-8")
    (tmp_path / "job.yaml").write_text("codes: office.yaml\n", "utf-8")
    file = read_job_file(tmp_path / "job.yaml").file
    assert (list(file.codes), file.commands.begin) == (["010", "TN"], ("ST",))


def test_the_library_is_changed_code_by_code_and_a_clash_changes_nothing(site):
    desk = site.desk
    site.shoot(("MURO", 0, 10), ("muro", 5, 10), ("MF", 9, 9), ("MF", 9, 20))
    assert desk.get("codes")["unknown"] == [{"code": "MURO", "count": 2, "points": ["2", "3"]}]
    desk.call("PATCH", "settings", {"codes": {"MURO": {"kind": "line"}, "MF": None}})
    assert desk.call("PATCH", "settings", {"codes": {"X": {"aliases": "ce"}}}, 422)["code"] == "codes.word_twice"
    desk.reopen()
    assert site.points() == {"MURO": "2 3"}
    assert desk.get("settings")["codes"].keys() == {"MURO", *CODES} - {"MF"}
    desk.call("POST", "undo")
    assert site.points() == {"MF": "4 5"}


def test_a_library_sheet_may_have_titles_and_remarks():
    sheet = "Códigos, revisão 2\r\n\r\nCódigo;Tipo;Observações\r\nMF;line;só a face\r\n"
    read = read_library(Path("a.csv"), sheet.encode("cp1252"))
    assert read == read_library(Path("a.csv"), b"code,kind\nMF,line\n")
