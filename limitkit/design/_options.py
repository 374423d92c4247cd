"""``"bracket"`` in the place of a method, with options that a user typed."""

from typing import Any

from limitkit.solving._method import Options


def is_bracket(method: object) -> bool:
    """Whether a method's name asks for a bracket."""
    return isinstance(method, str) and method.strip().lower() == "bracket"


class _BracketOptions(Options):
    gap: float = 0.02
    time_limit: float = 120.0
    max_triangles: int = 20_000
    solver: str = "CLARABEL"


def bracket_options(options: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `bracket`, with a gap that suits design. `bracket` checks their ranges."""
    return dict(_BracketOptions._parse(options, prefix="bracket option"))
