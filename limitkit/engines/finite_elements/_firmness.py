"""How firmly a mesh's nodes resist being moved: a trust region, by a quadratic cost."""

SOFT, FIRM = 0.15, 0.7  # for a plain mesh, and for one that already follows slip lines
_SOFTEST, _FIRMEST = 0.015, 6.0


class Firmness:
    """Follows how much of each move's promised gain came true."""

    def __init__(self, value: float) -> None:
        self.value = value

    def allows_a_move(self) -> bool:
        """Moves that have stopped paying are left out for a few meshes."""
        if self.value >= _FIRMEST:
            self.value /= 1.5
            return False
        return True

    def accepts(self, gained: float, promised: float) -> bool:
        """Whether to keep a move."""
        share = gained / (abs(promised) or 1.0)
        self.value = max(self.value * (0.4 if share > 0.6 else 1 if share > 0.25 else 4), _SOFTEST)
        return gained > 0
