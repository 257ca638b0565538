"""Looking before acting: a file's preview, which must leave the job as it is."""

from tests.days.day import operation, require
from tests.days.field import CONTROL


@operation(weight=1, honest=True)
def preview_a_list(day):
    name = day.dice.choice(CONTROL)
    true = day.true(name)
    text = f"name,east,north,h\n{name},{true['east'] + 5:.4f},{true['north']:.4f},{true['h']:.4f}\n"
    before = day.get("history")
    shown = day.call("POST", "import/preview", text.encode(), name="moved.csv", update=day.dice.random() < 0.5)
    require(shown["count"] == 1 and day.get("history") == before, "a preview stores nothing", shown)
