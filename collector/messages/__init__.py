"""What the product says to its users: messages with ids and typed values, and their catalogues.

Code makes a message where it finds something to say, and hands it on unchanged:

    raise NotFound(message("setups.no_such", "There is no setup {number}.", number=4, remedy=LIST_SETUPS))

Only the edge (a route, a command, a report) turns it into words, for an `Audience`: in their language, in the job's
units, and with a remedy that fits the page or the terminal. `python -m tools.messages` keeps the catalogues in step.
"""

from collector.messages.audience import Audience, addressing, audience, language_of
from collector.messages.chainage import Chainage
from collector.messages.message import Message, Told, in_words, message, plural, remedy, told, verbatim, words
from collector.messages.values import Angle, Area, Key, Length, Listed, Volume

__all__ = [
    "Angle",
    "Area",
    "Audience",
    "Chainage",
    "Key",
    "Length",
    "Listed",
    "Message",
    "Told",
    "Volume",
    "addressing",
    "audience",
    "in_words",
    "language_of",
    "message",
    "plural",
    "remedy",
    "told",
    "verbatim",
    "words",
]
