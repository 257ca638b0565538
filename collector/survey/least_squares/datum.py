"""A free network: one that its readings and held points leave free to shift, turn or scale as a whole.

Just enough coordinates are held to solve it, which bends nothing. Then it is moved to where the coordinates that
define its datum change least, and its covariances are carried along (an S-transformation).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import orth, qr

from collector.geodesy.ellipsoid import Array
from collector.survey.least_squares import sparse
from collector.survey.least_squares.analysis import Analysis, Scaling, analyse
from collector.survey.least_squares.earth import FlatEarth
from collector.survey.least_squares.equations import Equations, linearise
from collector.survey.least_squares.network import HELD, Network

_UNSEEN = 1e-9  # a motion that changes the readings by less than this share of its size is rounding
_SETTLED = 1e-7  # metres
_MOST_MOVES = 10


def analyse_free(
    network: Network, datum: NDArray[np.bool_], scaling: Scaling, describe: Callable[[int], str]
) -> Analysis:
    """Analyse a network that may be free, on a flat Earth.

    `datum` marks the coordinates that define its position; with enough held points they play no part.
    """
    earth, positions = FlatEarth(), network.positions
    if not datum.any():
        return analyse(network, earth, scaling, describe)
    start = linearise(network, positions, earth.frames(positions))
    motions, defining = _free_motions(positions, start, start), np.flatnonzero(datum)
    count = motions.shape[1]
    if not count or len(defining) < count or np.linalg.matrix_rank(motions[defining], 1e-6) < count:
        return analyse(network, earth, scaling, describe)
    # Well observed points are held, so that a loose one is still named as such.
    readings = np.bincount(start.derivatives.columns, minlength=len(motions))
    sigmas = network.sigmas.copy()
    sigmas.flat[qr((motions.T * readings)[:, : sigmas.size], mode="r", pivoting=True)[1][:count]] = HELD
    for _ in range(_MOST_MOVES):
        held = analyse(replace(network, positions=positions, sigmas=sigmas), earth, scaling, describe)
        positions, equations = held.solution
        motions = _free_motions(positions, equations, start)
        fit = np.zeros(motions.T.shape)  # from changes of the parameters to the motion that is nearest to them
        fit[:, defining] = np.linalg.pinv(motions[defining])
        move = (motions @ (fit[:, : sigmas.size] @ (network.positions - positions).ravel()))[: sigmas.size]
        if np.abs(move).max() < _SETTLED:
            break
        positions = positions + move.reshape(-1, 3)
    spread = sparse.covariance_times(equations, fit.T)
    return replace(held, network=network, datum=(motions, spread - motions @ (fit @ spread) / 2))


def _free_motions(positions: Array, equations: Equations, start: Equations) -> Array:
    """Find the motions of the whole that change no reading, and no coordinate that was held at `start`.

    Each is a column, with a row for each parameter.
    """
    design = sparse.matrix(equations, equations.derivatives.values)
    is_read = abs(design).sum(axis=0) > 0
    matters = is_read | start.unknown
    candidates = orth(_similarities(positions, matters) * matters[:, None])
    sizes = abs(design) @ np.abs(candidates).max(axis=1)
    changes = np.vstack([design @ candidates / np.maximum(sizes, 1e-30)[:, None], candidates[~start.unknown]])
    _, singular, right = np.linalg.svd(np.linalg.qr(changes, mode="r"))
    return np.asarray(candidates @ right[int((singular > _UNSEEN).sum()) :].T * start.unknown[:, None])


def _similarities(positions: Array, matters: NDArray[np.bool_]) -> Array:
    """Return eight columns of parameters: three shifts, three turns, and a change of scale in plan and in height."""
    used = matters[: positions.size].reshape(-1, 3)
    centred = (positions - (positions * used).sum(axis=0) / np.maximum(used.sum(axis=0), 1)) * used
    size, axes = max(float(np.abs(centred).max()), 1.0), np.eye(3)
    shifts = [np.broadcast_to(axis, positions.shape) for axis in axes]
    turns = [np.cross(centred, axis) / size for axis in axes]
    scales = [centred * part / size for part in ((1, 1, 0), (0, 0, 1))]
    motions = np.zeros((len(matters), 8))
    motions[: positions.size] = np.stack([*shifts, *turns, *scales], axis=-1).reshape(-1, 8)
    motions[positions.size :, 5] = 1 / size  # every circle goes round with the turn about the vertical
    return motions
