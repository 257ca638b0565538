"""Surfaces in LandXML, each with its own faces."""

from collections.abc import Iterator, Sequence

from collector.design.surfaces.surface import Surface
from collector.exchange.markup import escaped
from collector.survey.flags import flag_names


def surface_elements(surfaces: Sequence[Surface], metres_per_unit: float) -> Iterator[str]:
    """Write the `Surfaces` element, if there are any. Flags and the kind of height go into a Feature."""
    if not surfaces:
        return
    yield "<Surfaces>\n"
    for surface in surfaces:
        tin = surface.tin
        low, high = (height / metres_per_unit for height in tin.height_range)
        yield (
            f'<Surface name="{escaped(surface.name)}">\n<Definition surfType="TIN" '
            f'area2DSurf="{tin.areas.sum() / metres_per_unit**2:.4f}" elevMin="{low:z.4f}" '
            f'elevMax="{high:z.4f}">\n<Pnts>\n'
        )
        vertices = (tin.vertices[tin.used] / metres_per_unit).tolist()
        yield "".join(f'<P id="{n}">{y:z.6f} {x:z.6f} {z:z.6f}</P>\n' for n, (x, y, z) in enumerate(vertices, 1))
        yield "</Pnts>\n<Faces>\n"
        yield "".join(f"<F>{a} {b} {c}</F>\n" for a, b, c in tin.used.cumsum()[tin.faces].tolist())
        yield "</Faces>\n</Definition>\n"
        yield f'<Feature source="collector"><Property label="height" value="{surface.height}"/>'
        if surface.flags:
            yield f'<Property label="flags" value="{" ".join(flag_names(surface.flags))}"/>'
        yield "</Feature>\n</Surface>\n"
    yield "</Surfaces>\n"
