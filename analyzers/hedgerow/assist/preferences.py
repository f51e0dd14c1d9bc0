"""A writer's choices for completion and hovers."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Preferences:
    quote: str = '"'
    closes_tags: bool = True
    annotations: tuple[str, ...] = ("documentation", "appinfo")
    """The parts of an XSD annotation to show. With none, no schema's documentation is shown."""


USUAL = Preferences()
