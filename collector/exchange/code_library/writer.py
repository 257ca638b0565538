"""Writes a job's code library as a file that another job can read."""

import yaml

from collector.survey.codes.spec import Coding


def library_yaml(coding: Coding) -> str:
    """Write the codes, and the commands and the width if they were chosen."""
    values = coding.model_dump(mode="json", include=set(Coding.model_fields), exclude_unset=True, exclude_none=True)
    return yaml.safe_dump({"codes": {}} | values, allow_unicode=True, sort_keys=False, default_flow_style=None)
