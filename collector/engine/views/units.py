"""The units in which a job is shown."""

from collector.engine.engine import Engine
from collector.reports.results.units import DisplayUnits, LengthUnit


def units(engine: Engine) -> DisplayUnits:
    """Return the units that the job chooses, or else the instrument's own.

    It only reads a few attributes, so any thread may call it without waiting for the engine's.
    """
    state, shown = engine.state, engine.decoder.shown_units()
    chosen, instrument = state.settings.units, state.file.instrument
    in_feet = (shown.length or instrument.length_unit) == "feet"
    length: LengthUnit = "metres" if not in_feet else "us-feet" if instrument.foot == "us" else "feet"
    found = DisplayUnits(
        angle=chosen.angle or shown.angle or instrument.angle_unit or "dms", length=chosen.length or length
    )
    if chosen.chainage:
        found["chainage"] = chosen.chainage
    return found
