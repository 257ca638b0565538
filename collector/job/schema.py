"""The job file's keys."""

from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from collector.fields import AnySpelling, Many, Name, Positive, Spec, Text, nearest
from collector.job.sync_spec import SyncSpec
from collector.messages import Listed, message
from collector.survey.gnss import MAX_BASELINES, BaselineSpec
from collector.survey.spec import Accuracy, PointSpec, Settings, SetupSpec
from drivers.catalog import MODELS
from drivers.dialogue import Acknowledgement, Dialogue, DialogueOptions, Task
from drivers.model import Flow, LineSettings, Parity
from drivers.parser import AngleUnit, Conventions, CoordinateOrder, Foot, LengthUnit, NorthAxis


def _known_model(name: str) -> str:
    if name.lower() not in MODELS:
        close = nearest(name, MODELS)
        if close:
            raise ValueError(
                message(
                    "schema.misspelt_model", "unknown model {name!r}: did you mean {close}?", name=name, close=close
                )
            )
        raise ValueError(
            message(
                "schema.unknown_model",
                "unknown model {name!r}: choose from {models}",
                name=name,
                models=Listed(MODELS, 50),
            )
        )
    return name.lower()


def _file_name(path: str) -> str:
    # The job's side files add their endings to its name, and file systems stop at 255 bytes.
    if "\0" in path or any(len(part.encode()) > 240 for part in path.replace("\\", "/").split("/")):
        raise ValueError(message("schema.bad_job_name", "no file can have this name: choose a short and plain one"))
    return path


Command = Annotated[str, Field(pattern=r"^[ -~]{1,100}$")]


class Connection(Spec):
    """Which instrument is on which port, and the line settings where they are not its usual ones."""

    model: Annotated[str, AfterValidator(_known_model)] | None = None
    port: Text | None = None
    baud: Annotated[int, Field(ge=50, le=4_000_000)] | None = None
    bits: Annotated[int, Field(ge=7, le=8)] | None = None
    parity: Annotated[Parity, AnySpelling] | None = None
    stop: Annotated[int, Field(ge=1, le=2)] | None = None
    flow: Annotated[Flow, AnySpelling] | None = None

    def connection(self) -> dict[str, Any]:
        """Give the connection's own keys, even of a whole `instrument:` block."""
        return self.model_dump(include=set(Connection.model_fields))


class InstrumentSpec(Connection):
    """The job file's `instrument:` block."""

    angle_unit: Annotated[AngleUnit, AnySpelling] | None = None
    length_unit: Annotated[LengthUnit, AnySpelling] = "metres"
    foot: Annotated[Foot, AnySpelling] | None = None
    north_axis: Annotated[NorthAxis, AnySpelling] = "X"
    coordinate_order: Annotated[CoordinateOrder, AnySpelling] | None = None
    requests: dict[Task, Command] = Field(default_factory=dict)
    timeout: Positive | None = None
    acknowledge: bool = False
    acknowledge_with: Annotated[Acknowledgement, AnySpelling] | None = None
    checksum: bool = False
    line_end: bool = False

    @property
    def line(self) -> LineSettings:
        usual = MODELS[self.model].line if self.model else LineSettings()
        return usual._replace(**{key: value for key in usual._fields if (value := getattr(self, key))})

    @property
    def conventions(self) -> Conventions:
        return Conventions(**{field.name: getattr(self, field.name) for field in fields(Conventions)})

    @property
    def data_sheet(self) -> Accuracy | None:
        sheet = MODELS[self.model].data_sheet if self.model else None
        return Accuracy(**sheet._asdict()) if sheet else None

    def dialogue(self) -> Dialogue:
        """Make the dialogue with the instrument. Unless the job names its model, that only listens."""
        options = DialogueOptions(**{field.name: getattr(self, field.name) for field in fields(DialogueOptions)})
        return MODELS[self.model].dialogue(options) if self.model else Dialogue(options)


class JobFile(Settings):
    """A whole job file."""

    job: Annotated[Text, AfterValidator(_file_name)] | None = None
    crew: Name | None = Field(None, exclude=True)  # fixed when the job is made, so it is never part of an entry
    sync: SyncSpec | None = Field(None, exclude=True)  # this computer's, so that no copy of the job publishes unasked
    instrument: InstrumentSpec = Field(default_factory=InstrumentSpec)
    points: Many[PointSpec] = ()
    setups: Many[SetupSpec] = ()
    baselines: Annotated[Many[BaselineSpec], Field(max_length=MAX_BASELINES)] = ()


SolutionName = Literal["measured", "compass", "adjusted"]
