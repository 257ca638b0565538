"""Adjusts a job's network, and puts the result in the form that the job keeps."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from collector.errors import UserError
from collector.fields import MAX_HEIGHT
from collector.messages import message, verbatim
from collector.survey.adjustment.basis import Basis, basis_of, ties_of
from collector.survey.adjustment.marks import Mark
from collector.survey.adjustment.network import JobNetwork
from collector.survey.adjustment.stored import Adjustment, StoredMark, StoredPosition, StoredSetup, triangle
from collector.survey.crews.naming import Naming
from collector.survey.flags import Flag
from collector.survey.least_squares.analysis import Analysis, analyse
from collector.survey.least_squares.labels import Labels
from collector.survey.least_squares.network import HELD
from collector.survey.points.fix import HeightKind
from collector.survey.points.point_table import Fixes
from collector.survey.setups.chain import Survey


class JobAdjustment:
    """The least squares adjustment of a job's readings as measured."""

    def __init__(self, measured: Survey, crews: Sequence[Naming] = ()) -> None:
        """`crews` begin with the job's own, and are adjusted as one network."""
        self.measured, self._crews = measured, list(crews) or [Naming(measured)]
        # Checks take half the time of a large network's setups, and the adjustment judges those sightings itself.
        self.start = replace(measured, with_checks=False)
        self.start.redeclare(measured.declarations)
        self.job = job = JobNetwork([replace(self._crews[0], survey=self.start), *self._crews[1:]])
        if not (job.stands or job.baselines):
            raise UserError(
                message("adjust.nothing", "there is nothing to adjust: the job has no setup with an orientation")
            )
        self.labels = Labels(job.network, job.sources, job.ties)
        self.analysis = analyse(job.network, job.earth, "when too large", self.labels.describe)
        lat, lon, height = measured.control.ellipsoid.to_geodetic(self.analysis.solution.positions)
        if len(astray := np.flatnonzero(~(np.abs(height) <= MAX_HEIGHT))):
            raise UserError(
                message(
                    "adjust.off_the_earth",
                    "The readings put {name} far above or below the ground. Check its sightings and baselines.",
                    name=job.network.names[astray[0]],
                )
            )
        kinds = np.array([job.heights[point].kind for point in job.points], np.int8)
        self.fixes = Fixes(lat, lon, height, kinds, self.analysis.point_covariances)  # of the network's points

    @cached_property
    def stored(self) -> Adjustment:
        """Return the adjustment in the form that a job keeps."""
        job, analysis, fixes = self.job, self.analysis, self.fixes
        places = {
            point: StoredPosition(
                lat=fixes.lat[n], lon=fixes.lon[n], height=fixes.height[n], kind=job.heights[point].kind
            )
            for n, point in enumerate(job.points)
        }
        marks = tuple(
            StoredMark(
                name=mark.name,
                place=places[mark],
                covariance=triangle(covariance),
                replaces_name=_replaces_name(job, mark),
                doubts=mark.doubts,
            )
            for mark, covariance in zip(job.marks, fixes.covariance, strict=False)
        )
        own, *others = self._crews
        adjustment = Adjustment(
            basis=_basis(own, job),
            marks=marks,
            setups=_setups(job, analysis, places),
            rests_on_fixed=bool((job.network.sigmas[:, :2] == HELD).any()),
            degrees_of_freedom=analysis.degrees_of_freedom,
            variance_factor=analysis.solution.variance_factor,
            passed=analysis.passed,
        )
        if not others:
            return adjustment
        crews = {crew.crew: basis for crew in others if (basis := _basis(crew, job)).setups or basis.shots}
        return adjustment.model_copy(update={"crews": crews, "ties": ties_of(self._crews)})


def _replaces_name(job: JobNetwork, mark: Mark) -> bool:
    """Tell whether a mark's name takes its adjusted position.

    Control keeps its own figures, unless it has a sigma or gains a height.
    """
    east, north, up = job.network.sigmas[job.numbers[mark]] == HELD
    is_unchanged = east and north and (up or job.heights[mark].kind == HeightKind.NONE)
    return bool(mark.name) and job.named.get(mark.name) is mark and not is_unchanged


def _setups(job: JobNetwork, analysis: Analysis, places: dict[Mark, StoredPosition]) -> tuple[StoredSetup, ...]:
    shifts = 3 * np.array([job.numbers[stand.instrument] for stand in job.stands], np.intp)[:, None] + np.arange(3)
    covariances = analysis.covariances(np.column_stack([shifts, 3 * len(job.points) + np.arange(len(shifts))]))
    setups = []
    for stand, orientation, covariance in zip(
        job.stands, analysis.solution.equations.orientations.tolist(), covariances, strict=True
    ):
        kept = Flag.ASSUMED_STATION
        if stand in job.assumes_north or stand.setup.method != "assumed":
            kept |= Flag.ASSUMED_ORIENTATION
        assumed = {str(c.flag.name).lower(): c.message for c in stand.setup.concerns if c.flag in kept}
        setups.append(
            StoredSetup(
                id=stand.naming.setup(stand.setup.declaration.id),
                mark=job.numbers[stand.mark],
                place=places[stand.instrument],
                is_centre=not stand.has_height and places[stand.instrument].kind != HeightKind.NONE,
                orientation=orientation,
                method=stand.setup.method or "backsight",
                covariance=triangle(covariance),
                assumptions={flag: str(said) for flag, said in assumed.items()},
                messages={flag: verbatim(said).frozen() for flag, said in assumed.items()},
            )
        )
    return tuple(setups)


def _basis(crew: Naming, job: JobNetwork) -> Basis:
    """Digest what one crew has given to the network."""
    survey, stands = crew.survey, [stand for stand in job.stands if stand.naming.crew == crew.crew]
    sights = (sight for stand in job.stands for sight in stand.sights)
    shots = {shot for sight in sights if (sight.naming or sight.stand.naming).crew == crew.crew for shot in sight.shots}
    shots.update(shot for stand in stands for shot in stand.setup.orienting_shots)
    # The other face of a sighting that only turns the circle onto a given azimuth.
    shots.update(other for other in survey.readings.other_face[np.array(list(shots), np.intp)].tolist() if other >= 0)
    names = dict.fromkeys(own for mark in job.marks if (own := crew.own(mark.name)) is not None)
    setups = {stand.setup.declaration.id for stand in stands}
    return basis_of(survey, names, setups, set(map(survey.readings.number_of, shots)))
