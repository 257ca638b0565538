"""The rule that a result leaves out what is unknown."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar, cast

Result = TypeVar("Result", bound=Mapping[str, Any])


def without_unknowns(values: Result) -> Result:
    """Return a result without its keys that are None or NaN."""
    known = {k: v for k, v in values.items() if v is not None and not (isinstance(v, float) and math.isnan(v))}
    return cast(Result, known)
