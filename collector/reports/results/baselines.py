"""A job's GNSS baselines."""

from typing_extensions import TypedDict


class BaselineRow(TypedDict):
    """A baseline's geocentric components, with its length and its covariance, in metres and square metres."""

    name: str
    base: str
    rover: str
    dx: float
    dy: float
    dz: float
    length: float
    sigma_x: float
    sigma_y: float
    sigma_z: float
    covariance_xy: float
    covariance_xz: float
    covariance_yz: float
