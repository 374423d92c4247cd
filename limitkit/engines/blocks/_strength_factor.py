"""The least strength factor at which a mechanism collapses."""

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from limitkit._errors import MechanismError, NoFiniteAnswerError
from limitkit._types import Array

T = TypeVar("T")

LEAST_FACTOR, GREATEST_FACTOR = 1e-2, 1e3
_MARGIN = 1e-6  # the answer lies so far above the root, where the collapse is beyond round-off
_MAX_TRIALS = 60


class Trial(NamedTuple, Generic[T]):
    """The ``gain`` of work over dissipation at one factor F, and its ``slope`` against 1/F."""

    gain: float
    slope: float | None
    found: T


class StandsError(MechanismError):
    """The mechanism does not collapse at any strength."""


def least_factor(attempt: Callable[[float], Trial[T] | None], guess: float) -> tuple[float, T]:
    """The factor, and what ``attempt`` found there. It gives None where the blocks cannot move.

    The gain is nearly linear in 1/F, so Newton's method or the secant needs few steps. They are
    kept between a factor that stands and one that collapses.
    """
    stands, collapses = 0.0, math.inf
    factor, previous, best = guess, None, None
    for number in range(_MAX_TRIALS):
        trial = attempt(factor)
        if trial and trial.gain > 0:
            collapses, best = factor, trial
        else:
            stands = factor
        if collapses <= LEAST_FACTOR:
            raise NoFiniteAnswerError(
                "no finite answer: the section is far from standing. It collapses even with "
                f"{1 / LEAST_FACTOR:g} times its strength"
            )
        if stands >= GREATEST_FACTOR:
            break
        root = math.nan
        if trial:
            slope = trial.slope
            if slope is None and previous and previous[0] != factor:
                slope = (trial.gain - previous[1]) / (1 / factor - 1 / previous[0])
            if slope and slope < 0 and 1 / factor > trial.gain / slope:
                root = 1 / (1 / factor - trial.gain / slope)
            previous = factor, trial.gain
        aim = root * (1 + _MARGIN)
        if best and best is trial and abs(aim / factor - 1) < 1e-2 * _MARGIN:
            break
        if collapses < stands * (1 + _MARGIN / 2):
            break
        if not stands < aim < collapses * (1 + 2 * _MARGIN) or (number > 10 and number % 2):
            stride = 1.2 if trial and not number and trial.slope is None else 3.0
            aim = math.sqrt(stands * collapses) if best and stands else math.nan
            aim = aim if aim > 0 else collapses / stride if best else stands * stride
        factor = min(max(aim, LEAST_FACTOR), GREATEST_FACTOR)
    if best is None:
        raise StandsError(
            f"the blocks do not collapse even with the strength divided by {GREATEST_FACTOR:g}"
        )
    return collapses, best.found


def least_factors(gain: Callable[[Array], Array], guesses: Array) -> Array:
    """The root of ``gain`` for a whole batch, by the secant in 1/F; NaN where none is found.

    The batch stops once its best candidates have settled, since a search needs no others.
    """
    before, earlier = np.full((2, len(guesses)), np.nan)
    trial = 1 / guesses
    for number in range(14):
        gains = gain(1 / trial)
        step = gains * (trial - before) / (earlier - gains)
        # Strength only ever takes from the gain, and blocks that are locked need less friction.
        rough = np.where(gains > 0, 1, -1) * trial * (0.5 if number else 0.02)
        step = np.where(gains == 0, 0.0, np.where(step * gains > 0, step, rough))
        moves = np.isfinite(gains)
        step = np.where(~moves & (before < trial), (before - trial) / 2, step)
        settled = moves & (np.abs(step) < 1e-7 * trial)
        before, earlier = np.where(moves, trial, before), np.where(moves, gains, earlier)
        trial = np.clip(
            trial + np.clip(step, -0.7 * trial, 2 * trial), 1 / GREATEST_FACTOR, 1 / LEAST_FACTOR
        )
        close = moves & (np.abs(step) < 1e-3 * trial)
        if settled.all() or (number > 5 and close.mean() > 0.5 * moves.mean()):
            break
        if settled.any() and (settled | (close & (trial < 0.99 * trial[settled].max()))).all():
            break
    too_weak = (trial >= 1 / LEAST_FACTOR) & (gains > 0)
    return np.where(close | too_weak, 1 / trial, np.nan)
