"""The alignments and surfaces of a file, as lines to draw before they are in a job."""

from collections.abc import Iterator

import numpy as np

from collector.design.alignments.centreline import tangent_on
from collector.design.designs import DesignKind, Designs
from collector.design.surfaces.tin import Tin
from collector.geodesy.ellipsoid import Array
from collector.survey.points.control import Control

ELEMENT_STEPS = 12


def design_outlines(control: Control, designs: Designs) -> Iterator[tuple[DesignKind, Array, Array]]:
    """Yield latitudes and longitudes along each element of a centreline, and each edge round a surface."""
    if not control.grid.has_plane:
        return
    for alignment in designs.alignments:
        for element in (element for element in alignment.elements if not element.unusable):
            alongs = np.linspace(0, element.length, ELEMENT_STEPS + 1).tolist()
            plan = np.array([tangent_on(element, along).place for along in alongs])
            yield "alignments", *control.grid.unproject(plan.imag.copy(), plan.real.copy())  # north is the real part
    for surface in designs.surfaces:
        if surface.mesh:
            vertices, faces = surface.mesh.arrays()
            lat, lon = control.grid.unproject(vertices[:, 0].copy(), vertices[:, 1].copy())
            for edge in Tin(vertices, faces).outline:
                yield "surfaces", lat[edge], lon[edge]
