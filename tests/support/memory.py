"""An instrument whose link can be down."""


class Memory:
    """Everything that the instrument recorded, of which the job has only what was sent while the link was up."""

    def __init__(self, desk):
        self.desk, self.lines = desk, []

    def live(self, *places, **options):
        self.missed(*places, **options)
        self.desk.send(b"".join(self.lines[-len(places) :]))

    def missed(self, *places, **options):
        self.lines += [self.desk.reading(place, **options) for place in places]

    def open(self):
        assert self.desk.api.request("POST", "/api/dump", b"".join(self.lines))[0] == 200

    def join(self):
        self.open()
        self.desk.call("POST", "dump/accept")
        return self.desk.get("shots")
