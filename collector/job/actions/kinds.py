"""What an operator can do to a job. Each action is one journal entry, stored as the keys that were given."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field

from collector.design.designs import NO_DESIGNS, Designs
from collector.fields import Count, Degrees, Many, Name, Number, Offset, PoleHeight, Positive, Spec, Text, Zenith
from collector.job.actions.base import Action as Action
from collector.job.actions.baseline_kinds import PutBaselines as PutBaselines
from collector.job.actions.crew_parts import CrewSystem, MergedCrew, TiedMark
from collector.job.actions.design_kinds import PutDesigns as PutDesigns
from collector.job.actions.line_kinds import MendLine as MendLine
from collector.job.actions.office_kinds import KeepOwn as KeepOwn
from collector.job.actions.office_kinds import TakeFromOffice as TakeFromOffice
from collector.job.actions.parcel_kinds import PutParcels as PutParcels
from collector.job.actions.road_kinds import PutSections as PutSections
from collector.job.actions.stake_kinds import Stake as Stake
from collector.job.actions.stake_kinds import StoreStaked as StoreStaked
from collector.job.schema import Connection, JobFile, SolutionName
from collector.survey.adjustment.stored import Adjustment
from collector.survey.flags import FlagName
from collector.survey.georeference.placement import Placement
from collector.survey.parcels.record import DividedOutline
from collector.survey.parcels.request import DivisionSpec
from collector.survey.spec import GeoidSource, PointSpec, SetupSpec


class LoadJobFile(Action):
    """Reads the job file, at the start and whenever it has been edited."""

    kind = "job_file"
    file: JobFile


class ChangeSettings(Action):
    """Changes some of the job's settings."""

    kind = "settings"
    values: dict[str, Any]


class ChooseConnection(Action):
    """Chooses the instrument and its port, in place of the job file's until that is edited."""

    kind = "connection"
    is_correction = False
    connection: Connection


class UsedElsewhere(Action):
    """Notes that the instrument has worked in another job since this one's last shot."""

    kind = "used_elsewhere"
    is_correction = False


class Rebuilt(Action):
    """Marks a job that came from a server, whose earlier entries name another machine's port or files."""

    kind = "rebuilt"
    is_correction = False


class PutPoints(Action):
    """Adds or replaces whole points, or corrects some of the values of others."""

    kind = "points"
    points: Many[PointSpec] = ()
    keeps_labels: bool = False  # a point that gives no code or role keeps the job's
    changes: dict[str, dict[str, Any]] = Field(default_factory=dict)  # by name
    is_converted: bool = False  # the changes hold the rest of the position as it then stood, in their own system
    designs: Designs = NO_DESIGNS  # that came in the same file


class AddSetup(Action):
    """Makes a setup, at the tripod or among shots already taken."""

    kind = "setup"
    setup: SetupSpec


class EditSetup(Action):
    """Corrects the values of a setup that it names, or removes the setup."""

    kind = "edit_setup"
    id: str
    changes: dict[str, Any] = Field(default_factory=dict)
    remove: bool = False


class Reorient(Action):
    """A new orientation on the same station, from a shot of a known point."""

    kind = "reorient"
    shot: Count
    first_shot: Count | None = None  # the first to take it; by default that shot


class Confirm(Action):
    """Settles what is in doubt about a setup."""

    kind = "confirm"
    id: str
    use: Literal["job", "instrument"] = "job"


class Air(Spec):
    """The weather that a distance is corrected for."""

    temperature_c: Annotated[Number, Field(ge=-60, le=70)]
    pressure_hpa: Annotated[Number, Field(ge=400, le=1100)]
    humidity_percent: Annotated[Number, Field(ge=0, le=100)] = 60.0


class WrongWeather(Spec):
    """The weather that the instrument was set to, and the true weather."""

    set: Air
    actual: Air


class WrongPrism(Spec):
    """The prism constant that the instrument was set to, and the true one."""

    set_mm: Annotated[Number, Field(ge=-200, le=200)]
    actual_mm: Annotated[Number, Field(ge=-200, le=200)]


class Offsets(Spec):
    """The offsets from the prism to the point, as seen from the instrument."""

    offset_out: Offset = 0.0
    offset_right: Offset = 0.0
    offset_up: Offset = 0.0


class ShotChanges(Offsets):
    """What a correction may change in a shot. A height, weather or prism of null gives back the instrument's."""

    name: Name = "?"
    code: Text = ""
    target_height: PoleHeight | None = None
    instrument_height: PoleHeight | None = None
    left_out: bool = False
    role: Literal["shot", "backsight", "check", "trial"] = "shot"
    weather: WrongWeather | None = None
    prism: WrongPrism | None = None
    hz: Degrees = 0.0
    zenith: Zenith = 0.0
    slope_distance: Positive | None = None
    accept: Many[FlagName] = ()  # doubts of the reading that the operator has looked into


class EditShots(Action):
    """Corrects the shots from one number to another."""

    kind = "edit_shots"
    first: Count
    last: Count
    changes: ShotChanges
    names: Many[Name] = ()  # one for each shot, where a new name is numbered on through the range
    vertices: dict[Name, Name] = Field(default_factory=dict)  # of parcels and divisions, which follow these renamings


class NextShotValues(Offsets):
    """What the coming readings are. Null hands a value back to the instrument."""

    target_height: PoleHeight | None = None  # holds until handed back
    code: Text | None = None  # likewise
    code_once: Text | None = None  # for one reading, such as the code with a command for its line
    name: Name | None = None  # for one reading
    count_from: Name | None = None  # names the readings in sequence
    role: Literal["backsight", "check"] | None = None  # for one reading


class SetNext(Action):
    """Says what the coming readings are."""

    kind = "next"
    is_correction = False
    next: NextShotValues
    names_mark: bool = False  # the name is that of a backsight or a check, and goes when that is cancelled
    lapses_with_link: bool = False  # it was said to a connected instrument, whose reading a lost link may swallow
    lapsed: bool = False  # the collector dropped it, not the operator


class UseSolution(Action):
    """Chooses the solution in force."""

    kind = "solution"
    solution: SolutionName
    entry: Count | None = None  # of the adjustment


class ApplyAdjustment(Action):
    """Keeps a least squares adjustment, and puts it in force."""

    kind = "adjustment"
    adjustment: Adjustment


class Georeference(Action):
    """Puts a site job on the Earth."""

    kind = "georeference"
    crs: Annotated[str, Field(min_length=1, max_length=10_000)]
    geoid: GeoidSource = None
    placement: Placement
    ties: Many[PointSpec] = ()  # where that put the job's own points of the fit
    adjustment: Adjustment | None = None  # the one in force, worked out again on the Earth


class Divide(Action):
    """A parcel's division, as it was worked out."""

    kind = "division"
    spec: DivisionSpec
    solution: SolutionName  # that was in force
    points: Many[PointSpec]  # to stake
    rests_on: Many[PointSpec]  # where every old and new vertex was
    vertices: Many[PointSpec] = ()  # old ones that the job lacked
    outline: DividedOutline | None = None  # for keeping its parts as parcels


class BeginDump(Action):
    """Opens a memory dump."""

    kind = "begin_dump"
    is_correction = False
    from_file: bool = False  # so the cable goes on bringing live shots
    reopens: bool = False  # a discarded one; to discard it once more ends the status's alarm


class JoinDump(Action):
    """The shots from here to the PlaceDump, or in format 1 to the EndDump, are a dump's."""

    kind = "join_dump"
    is_correction = False


class Run(Spec):
    """In format 1, shots of a dump that share a setup: that of a shot in the job, or else the dump's own."""

    first_shot: Count
    beside: Count | None = None
    in_doubt: bool = False
    station: dict[str, Any] | None = None
    backsight: dict[str, Any] | None = None


class EndDump(Action):
    """Closes a memory dump with nothing to put in order: it was discarded, or the job had no shots."""

    kind = "end_dump"
    is_correction = False
    runs: tuple[Run, ...] = ()
    left_out: int = 0  # readings that came down the cable, and that the job lacks


class MissedRun(Spec):
    """Shots of a dump that were taken one after another, and are numbered so."""

    first_shot: Count
    count: Count
    after: (
        int | None
    )  # the shot taken just before them; 0 for none; null if the dump has no shot in common with the job
    # They may belong to a neighbouring setup if `open`, and if `last`, to one that the job was never told of.
    order: Literal["settled", "open", "last"] = "settled"
    inherits: tuple[int, ...] = ()  # entries that correct the shots on both sides of them
    are_trials: bool = False
    is_timed: bool = False  # they were recovered from the job's own bytes, so what was typed for them is known

    @property
    def numbers(self) -> range:
        return range(self.first_shot, self.first_shot + self.count)


class DumpedStation(Spec):
    """A station record of a dump, with the backsight record that orients it."""

    first_shot: Count
    station: dict[str, Any]
    backsight: dict[str, Any] | None = None


class RestatedShot(Spec):
    """A shot that the job has, as a dump gives it with none of the records before it missing."""

    shot: Count
    values: dict[str, float] = Field(default_factory=dict)  # heights and offsets
    doubts: int = 0  # those that remain


class PlaceDump(Action):
    """Says where each shot that has just joined was taken, and what else the broken link had cost the job."""

    kind = "place_dump"
    is_correction = False
    runs: tuple[MissedRun, ...] = ()
    setup_starts: dict[str, int] = Field(default_factory=dict)  # by id: setups that began among the missed shots
    names: dict[int, str] = Field(default_factory=dict)  # by number: of shots that the job was naming
    stations: tuple[DumpedStation, ...] = ()
    restated: tuple[RestatedShot, ...] = ()
    states_target_height: tuple[int, ...] = ()  # shots that the job had, before which it missed a height record
    lasting_heights: dict[str, float] = Field(default_factory=dict)  # that the instrument now has, from such records
    settles_doubts: int = 0  # of the decoder's, which it goes on giving to live shots for lines that it missed
    restores_discarded: bool = False  # it holds every reading of the dump that was last discarded


class Redecode(Action):
    """What the stored bytes mean when decoded again. The journal takes it up, as `store.amendments` says."""

    kind = "redecode"
    summary: str
    message: dict[str, Any] | None = None  # the same, as `Message.frozen` gives it
    withdrawn: list[Any]  # the first byte and the kind of records that no longer stand
    shots: list[Any]
    entries: list[Any]
    inserted: list[Any]  # the position and the first byte of those shots that replace none


class CrewCorrection(Spec):
    """One correction of a crew's work, of whichever kind."""

    shots: EditShots | None = None
    setup: EditSetup | None = None
    new_setup: AddSetup | None = None
    reorientation: Reorient | None = None
    confirmation: Confirm | None = None
    mend: MendLine | None = None

    @property
    def action(self) -> Action:
        action: Action = next(value for _, value in self if value is not None)
        return action

    @classmethod
    def of(cls, action: Action) -> "CrewCorrection | None":
        """Wrap an action, if it is of a kind that one job may make on another's work."""
        fields = cls.model_fields.items()
        values: dict[str, Any] = {key: action for key, field in fields if type(action) in get_args(field.annotation)}
        return cls.model_construct(None, **values) if values else None


class CorrectCrew(Action):
    """Corrects another crew's work. It is laid over all that the crew itself has done, before or since."""

    kind = "correct_crew"
    replica: Text
    correction: CrewCorrection
    shots_at: int | None = None  # where the first corrected shot lies in that journal, since decoding again renumbers


class MergeCrews(Action):
    """Brings in other crews' journals, with what was decided about their control and their marks."""

    kind = "merge"
    crews: Many[MergedCrew] = ()
    ties: Many[TiedMark] = ()
    points: Many[PointSpec] = ()  # of theirs, that become the project's
    system: CrewSystem | None = None  # theirs, taken by a project that had nothing in any system
    carried: Many[CrewCorrection] = ()  # that a copy of this job has made to the work that both have


class Undo(Action):
    """Takes back an earlier entry, as if it had never been made."""

    kind = "undo"
    entry: Count


ACTIONS: dict[str, type[Action]] = {action.kind: action for action in Action.__subclasses__()}
