"""A JobXML file that is given to the page's Import."""

from collector.engine.previews.kinds import kind_of
from fuzz.files import kept


def test_a_controllers_job_is_taken_with_its_readings(desk):
    conventions, (job,) = desk.do(lambda engine: engine.state.instrument.conventions), kept("job.jxl")
    assert kind_of("a.jxl", job, conventions) == "instrument"
    assert kind_of("a.jxl", job.replace(b"Circle>", b"Other>"), conventions) == "list"
