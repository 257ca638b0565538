"""Reads the text of a shot's code: which codes it holds, with their strings, commands and attributes."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from collector.survey.codes.spec import COLOURS, CodeSpec, Coding, Command, Commands, folded

_SIGNS: dict[str, Command] = {".": "close", "-": "end", "+": "arc_start"}  # after the code; a minus before it begins
_DIGIT_COMMANDS: dict[str, Command] = {str(digit): name for digit, name in enumerate(get_args(Command), 1)}
_NUMBER = re.compile(r"[-+]?[0-9]*[.,]?[0-9]+")
_NUMBERED = re.compile(r"(.*?[^0-9])([0-9]{1,9})")
_JOINED_COMMAND = re.compile(r"(.*[0-9])([^0-9]+)")
MOST_WORDS = 4  # in one code of the library, such as LIGHT POLE


class Code(NamedTuple):
    """A code of the library."""

    key: str
    spec: CodeSpec

    @property
    def layer(self) -> str:
        return self.spec.layer or self.key

    @property
    def rgb(self) -> str | None:
        """Its colour as `#rrggbb`. Black and white both mean the ink of whatever it is drawn on, so give None."""
        rgb = COLOURS.get(self.spec.colour or "", self.spec.colour)
        return None if rgb in ("#000000", "#ffffff") else rgb


@dataclass
class CodeUse:
    """One code on one shot."""

    code: Code
    number: str = ""  # of the string
    commands: set[Command] = field(default_factory=set)
    attributes: dict[str, str] = field(default_factory=dict)

    @property
    def is_line(self) -> bool:
        return self.code.spec.kind != "point"

    @property
    def string(self) -> str:
        """The name that the shots of one line share, such as MF1."""
        return self.code.key + self.number


class CodeMeaning(NamedTuple):
    """All that the text of a code says."""

    uses: tuple[CodeUse, ...] = ()
    unknown: tuple[str, ...] = ()  # in capitals
    note: str = ""

    @property
    def is_ground(self) -> bool:
        """Whether the point belongs in a surface. It does unless every code that it has keeps it out."""
        return not self.uses or any(use.code.spec.surface != "none" for use in self.uses)

    @property
    def attributes(self) -> dict[str, str]:
        return {name: value for use in reversed(self.uses) for name, value in use.attributes.items()}


class Library:
    """A job's codes, ready to be looked up. It is false if it has none."""

    def __init__(self, coding: Coding) -> None:
        self.coding = coding
        self.codes = {key: Code(key, spec) for key, spec in (coding.codes or {}).items() if spec}
        self.commands = coding.commands or Commands()
        self._by_word = {folded(alias): code for code in self.codes.values() for alias in code.spec.aliases}
        self._by_word |= {folded(key): code for key, code in self.codes.items()}
        self._commands: dict[str, Command] = {
            folded(word): command
            for command in get_args(Command)
            for word in getattr(self.commands, command)
            if folded(word) not in self._by_word
        }
        self._meanings: dict[str, CodeMeaning] = {}

    def __bool__(self) -> bool:
        return bool(self.codes)

    def code(self, word: str) -> Code | None:
        """Find a code by itself or by an alias, in any case."""
        return self._by_word.get(folded(word))

    def word_for(self, command: Command) -> str | None:
        """Give the first word that stands for a command, if any does."""
        return next((word for word, meant in self._commands.items() if meant == command), None)

    def read(self, text: str) -> CodeMeaning:
        """Say what a point's code means. The answer is shared, and must not be changed."""
        meaning = self._meanings.get(text)
        if meaning is None:
            meaning = self._meanings[text] = self._read(text) if self else CodeMeaning()
        return meaning

    def _read(self, text: str) -> CodeMeaning:
        if whole := self.code(text):
            return CodeMeaning((CodeUse(whole),))
        coded, _, note = text.partition("/")
        words, uses, unknown = coded.split(), list[CodeUse](), list[list[str]]()
        last: CodeUse | None = None  # what the next word may add to
        early: set[Command] = set()  # some offices put the command first
        while words:
            word, (found, length) = words[0], self._leading_code(words)
            command = self._commands.get(word.upper())
            wanted = last.code.spec.attributes[len(last.attributes) :] if last else ()
            if last and last.is_line and command:
                last.commands.add(command)
                length = 1
            elif last and wanted and (not found or _NUMBER.fullmatch(word)):
                last.attributes[wanted[0]], length = word, 1
            elif found and not (command and (uses or unknown)):
                found.commands |= early
                uses.append(found)
                last, early = found, set()
            elif command:
                early |= set() if uses or unknown else {command}
            elif last and _NUMBER.fullmatch(word) and not word.isdigit():
                note = f"{word} {note}"  # a measure that the code has no attribute for
            else:
                if last or not unknown:
                    unknown.append([])
                unknown[-1].append(word.upper())
                last = None
            del words[:length]
        if early and not uses and not unknown:
            unknown.append([folded(coded)])
        return CodeMeaning(tuple(uses), tuple(" ".join(phrase) for phrase in unknown), note.strip())

    def _leading_code(self, words: list[str]) -> tuple[CodeUse | None, int]:
        """Find the code that some words begin with, and how many of them it takes."""
        for length in range(min(len(words), MOST_WORDS), 0, -1):
            if use := self._with_commands(" ".join(words[:length]).upper()):
                return use, length
        return None, 1

    def _with_commands(self, word: str) -> CodeUse | None:
        """Read a code with the commands that a short field has no room to set apart: -MF1, MF1. or MF1PC."""
        if use := self._numbered(word):
            return use
        commands: set[Command] = {"begin"} if word.startswith("-") else set()
        word = word.removeprefix("-")
        while word[-1:] in _SIGNS and not self.code(word):
            commands.add(_SIGNS[word[-1]])
            word = word[:-1]
        use = self._numbered(word)
        if not use and (joined := _JOINED_COMMAND.fullmatch(word)) and joined[2] in self._commands:
            commands.add(self._commands[joined[2]])
            use = self._numbered(joined[1])
        if use and use.is_line:
            use.commands |= commands
            return use
        return None

    def _numbered(self, word: str) -> CodeUse | None:
        if code := self._by_word.get(word):
            return CodeUse(code)
        if word.isascii() and word.isdigit():
            return self._of_digits(word)
        if not (parts := _NUMBERED.fullmatch(word)):
            return None
        for cut in range(len(parts[1]), len(word)):
            if code := self._by_word.get(word[:cut]):
                return CodeUse(code, str(int(word[cut:])))
        return None

    def _of_digits(self, word: str) -> CodeUse | None:
        """Read a code, a digit for the string and digits for commands. With no width, 101 could be code 101."""
        width = self.coding.code_width
        code = self._by_word.get(word[:width]) if width else None
        if not (width and code) or not set(word[width + 1 :]) <= _DIGIT_COMMANDS.keys():
            return None
        return CodeUse(code, word[width].strip("0"), {_DIGIT_COMMANDS[digit] for digit in word[width + 1 :]})
