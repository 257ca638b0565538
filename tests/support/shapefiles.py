"""Shapefiles as a client sends them."""

import zipfile

import shapefile
from pyproj import CRS

EAST, NORTH = 237_400.25, 6_709_100.5


def zip_of_shapefiles(folder):
    """Write the layers `marcos` and `postes`, of one point each, and give the zip that holds both in a folder."""
    with zipfile.ZipFile(folder / "obra.zip", "w") as archive:
        for step, layer in enumerate(("marcos", "postes")):
            with shapefile.Writer(str(folder / layer)) as writer:
                writer.field("nome", "C", 12)
                writer.point(EAST + step, NORTH)
                writer.record(f"{layer}1")
            (folder / f"{layer}.prj").write_text(CRS(31982).to_wkt("WKT1_ESRI"))
            for ending in ("shp", "shx", "dbf", "prj"):
                archive.write(folder / f"{layer}.{ending}", f"obra/{layer}.{ending}")
    return folder / "obra.zip"
