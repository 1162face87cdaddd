"""What offers and requests have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TypeVar

import simpy

from .._connection import TandemError

_Self = TypeVar("_Self")


class Claim(simpy.Event, ABC):
    """An event that is given up on leaving a ``with`` block."""

    @abstractmethod
    def _give_up(self) -> None:
        """Take back whatever it still waits for or holds."""

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: object, error: object, trace: object) -> None:
        # The collector closes a process at a moment that no run can repeat.
        if kind not in (GeneratorExit, TandemError):
            self._give_up()
