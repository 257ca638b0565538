"""The one table of what is fuzzed with bytes."""

import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from collector.errors import UserError
from fuzz import designs, extremes, files, layers, streams, trimble

_MEMORY = Path("/dev/shm")  # a job syncs at every step, which on a disk would take most of the time


class Target(NamedTuple):
    work: Callable[[bytes, Path], None]
    seeds: Callable[[], list[bytes]]
    may_refuse: bool = True

    def run(self, data: bytes) -> bool:
        """Whether it was accepted. Whatever is raised is a finding, and so is numpy's warning of an overflow."""
        with (
            tempfile.TemporaryDirectory(dir=_MEMORY if _MEMORY.is_dir() else None) as folder,
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("error", RuntimeWarning)
            try:
                self.work(data, Path(folder))
            except UserError:
                if self.may_refuse:
                    return False
                raise
        return True


TARGETS = {
    "decoders": Target(streams.decode, streams.seeds, may_refuse=False),
    "survey": Target(streams.survey, streams.seeds, may_refuse=False),
    "extremes": Target(extremes.extremes, extremes.seeds, may_refuse=False),
    "job-file": Target(files.job_file, files.job_files),
    "text": Target(files.point_list, files.text_lists),
    "xlsx": Target(files.workbook, files.workbooks),
    "geojson": Target(files.point_list, files.geojson_lists),
    "landxml": Target(files.point_list, partial(files.kept, "list.xml")),
    "dxf": Target(files.point_list, files.drawings),
    "jxl": Target(trimble.job_xml, partial(files.kept, "job.jxl"), may_refuse=False),
    "jxl-list": Target(files.point_list, partial(files.kept, "job.jxl")),
    "dc-list": Target(files.point_list, partial(files.kept, "stream.dc")),
    "gkf": Target(files.network, files.networks),
    "sigef": Target(files.sigef, partial(files.kept, "sigef.*")),
    "wkt": Target(files.point_list, layers.wkt_lists),
    "kml": Target(files.point_list, layers.kml_files),
    "shapefile": Target(files.workbook, layers.shapefiles),
    "xls": Target(files.point_list, layers.old_workbooks),
    "ods": Target(files.workbook, layers.open_documents),
    "baselines": Target(layers.baseline_list, layers.baseline_lists),
    "geoid": Target(layers.geoid_grid, layers.geoid_grids),
    "gkf-gnss": Target(files.network, layers.gnss_networks),
    "details": Target(files.details, partial(files.kept, "details.yaml")),
    "designs": Target(designs.landxml_design, designs.landxml_designs),
    "road-table": Target(designs.road_table, designs.road_tables),
    "codes": Target(designs.code_library, designs.code_libraries),
    "feed": Target(designs.feed, designs.feeds),
    "journal": Target(designs.journal, designs.journals),
}
