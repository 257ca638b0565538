"""Heights and other values entered on the instrument, and the header that it writes when switched on."""

from collections.abc import Sequence

from collector.messages import message
from drivers.parser import Damaged, NorthAxis
from drivers.records import Note, Record, Setting
from drivers.zeiss import programs
from drivers.zeiss.blocks import BlockForm, Line, listed
from drivers.zeiss.memory import Lost, ZeissMemory
from drivers.zeiss.names import header_starts
from drivers.zeiss.points import set_station_height

_MODEL, _AXES, _CODE_POSITION, _NAME_POSITION = "01", "05", "21", "22"
_NORTH_AXES: dict[str, NorthAxis] = {"1": "X", "2": "Y", "3": "X"}  # system 3 labels its axes N and E


def entered(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a line of values entered on the instrument, and put its heights and prism constant in force."""
    target, instrument, station = (form.optional(identifier, line) for identifier in ("th", "ih", "Z"))
    others = {key: text for key, text in form.texts(line).items() if key not in ("th", "ih")}
    records: list[Record] = [Setting(target, instrument, listed(others))]
    records += programs.scale_warning(form, line)
    records += [
        Note(
            message("records.unknown_setting", "The unknown setting {identifier} is not used.", identifier=key),
            warning=True,
        )
        for key in form.unknown
    ]
    if target is not None:
        memory.target_height = target
        memory.lost &= ~Lost.TARGET_HEIGHT
    if instrument is not None:
        memory.instrument_height = instrument
        memory.lost &= ~Lost.INSTRUMENT_HEIGHT
    if others.keys() & {"PC", "A"}:
        try:
            memory.prism_constant = form.optional("PC", line)
        except Damaged as cause:
            memory.prism_constant = None
            records.append(
                Note(
                    message(
                        "records.prism_constant_dropped", "The prism constant is left out: {cause}.", cause=cause.reason
                    ),
                    warning=True,
                )
            )
    if station is not None and memory.station is not None:
        if station != memory.station_elevation:
            records.append(set_station_height(memory, station))
        memory.lost &= ~Lost.STATION_HEIGHT
    memory.last_name = None
    return records


def header(memory: ZeissMemory, form: BlockForm, line: Line) -> Sequence[Record]:
    """Decode a header line, which may give the axes, and the columns of names and codes."""
    items = form.texts(line)
    if _AXES in items:
        if items[_AXES] not in _NORTH_AXES:
            raise Damaged(
                message(
                    "records.zeiss_bad_axes",
                    "the header's coordinate system {system!r} is not 1, 2 or 3",
                    system=items[_AXES],
                )
            )
        memory.north_axis = _NORTH_AXES[items[_AXES]]
        memory.lost &= ~Lost.AXES
    if _NAME_POSITION in items:
        starts = header_starts(items.get(_CODE_POSITION, ""), items[_NAME_POSITION])
        memory.code_start, memory.name_start = starts or (None, None)
    notes = programs.begin(memory, "survey") if _MODEL in items else []
    return *notes, Note(f"header {form.describe(line)}")
