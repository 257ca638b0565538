"""Our own GeoCOM dialogue at the near end of a link, with a clock that stands still."""

from drivers.catalog import MODELS
from drivers.dialogue import DialogueOptions, Request
from drivers.parser import Conventions
from drivers.records import Shot
from drivers.stream import StreamDecoder
from tests.support.gsi import only
from tests.support.ports import wait_for


class Client:
    def __init__(self, link):
        self.link, self.kept = link, []
        self.decoder = StreamDecoder(Conventions())
        self.dialogue = MODELS["leica-geocom"].dialogue(DialogueOptions())

    @property
    def shots(self):
        return only(Shot, self.kept)

    def ask(self, *request):
        """The failure, if any."""
        self.dialogue.ask(Request(*request), now=0)
        return wait_for(self._exchange).failure

    def _exchange(self):
        self.link.write(self.dialogue.take_outgoing())
        for located in self.decoder.feed(self.link.read()):
            self.kept += self.dialogue.hear(located.record, now=0)
        return self.dialogue.take_outcome()
