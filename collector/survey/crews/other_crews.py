"""What one crew's survey may ask about the rest of its project."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from collector.survey.points.fix import Fix

if TYPE_CHECKING:
    from collector.survey.setups.chain import Survey
    from collector.survey.setups.resolver import ResolvedPoint


class OtherCrews(Protocol):
    """The other crews of a project. Each is asked under the same solution as the survey that is `asking`."""

    @property
    def is_leading(self) -> bool:
        """Whether this crew may make up a site's first place and north. Two that did would not fit together."""

    def owns(self, name: str) -> bool:
        """Tell whether a name is that of another crew's point."""

    def point(self, name: str, asking: Survey, *, for_setup: bool) -> ResolvedPoint | None:
        """Find another crew's point."""

    def origin(self, asking: Survey) -> Fix | None:
        """Find the origin of the project's local system."""
