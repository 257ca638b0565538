"""The one table of record formats and instrument models."""

from drivers.model import Model
from drivers.parser import Parser

# The keys are stored in jobs, with each parser's memory.
PARSERS: dict[str, type[Parser]] = {}

MODELS: dict[str, Model] = {model.name: model for model in ()}
