"""Messages in each language, unit and surface, and the catalogues that translate them."""

import json
import pickle

import numpy as np
import pytest

from collector.messages import Angle, Audience, Key, Length, Listed, Message, in_words, language_of, told, words
from collector.messages.message import message, plural, remedy
from tools import messages as tool

PAGE_IN_PORTUGUESE = Audience("pt", "page", "us-feet", "gon")


def example():
    advice = remedy("example.mend", "Correct it.", terminal="Say `collector edit`.")
    values = {"key": Key("target_height"), "miss": Length(np.float64(1200 / 3937)), "turn": Angle(90.0)}
    return message("example.all", "{key} {miss} {turn} {names}.", names=Listed("ABC", 2), remedy=advice, **values)


def test_every_message_is_well_stated_and_translated():
    found, faults = tool.sources()
    assert [*faults, *tool.catalogue_faults(found, tool.subjects(found))] == []


def test_a_missing_translation_and_a_command_on_the_page_are_faults():
    source = tool.Source("general.new", ("Say `collector confirm`.",), "here", frozenset(), may_reach_page=True)
    assert any("lacks" in fault for fault in tool.catalogue_faults({source.code: source}, {"general"}))
    assert len(list(tool._faults(source, source.texts))) == 1


def test_a_program_gets_english_in_metres_with_keys_and_commands():
    assert example() == "`target_height` 0.305 m 90°00'00\" A, B and 1 more. Say `collector edit`."


def test_the_page_gets_its_language_and_units_and_neither_keys_nor_commands():
    assert words(example(), PAGE_IN_PORTUGUESE) == "altura do prisma 1,000 ft 100,0000 gon A, B e mais 1. Correct it."


def test_the_id_and_the_values_are_the_same_for_everyone():
    result = json.loads(json.dumps(in_words(told(example()), PAGE_IN_PORTUGUESE)))
    assert (result["code"], result["remedy"]) == ("example.all", "example.mend")
    assert result["params"] == {"key": "target_height", "miss": 1200 / 3937, "turn": 90.0, "names": ["A", "B"]}


@pytest.mark.parametrize(
    "carried",
    [lambda said: pickle.loads(pickle.dumps(said)), lambda said: Message.thawed(json.loads(json.dumps(said.frozen())))],
)
def test_it_can_still_be_translated_after_another_process_or_a_job_has_held_it(carried):
    assert words(carried(example()), PAGE_IN_PORTUGUESE) == words(example(), PAGE_IN_PORTUGUESE)


def test_a_users_text_is_never_read_as_a_template_or_a_number():
    said = plural("example.count", "{count} {name}", "{count:,} of {name}", count=1200, name="{x}1.5")
    assert (said, words(said, PAGE_IN_PORTUGUESE)) == ("1,200 of {x}1.5", "1.200 of {x}1.5")


@pytest.mark.parametrize(
    ("wanted", "language"),
    [("pt-BR,pt;q=0.9,en;q=0.8", "pt"), ("de, en;q=0.5, pt;q=0.7", "pt"), ("pt_BR.UTF-8", "pt"), ("pt;q=0", None)],
)
def test_the_language_is_the_most_wanted_of_ours(wanted, language):
    assert language_of(wanted) == language
