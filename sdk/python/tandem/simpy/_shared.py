"""Shared resources and events."""

from __future__ import annotations

from collections.abc import Mapping

import simpy

from .._connection import TandemError
from ._claim import Claim
from ._environment import Environment, check_environment


class Resource:
    """A shared resource, used as a ``simpy.Resource`` is."""

    def __init__(self, env: Environment, name: str) -> None:
        check_environment(env)
        self.env, self.name = env, name

    def request(self, units: int = 1) -> Request:
        """Ask for units. The event happens when they are granted."""
        return Request(self.env, {self.name: units})

    def release(self, request: Request) -> simpy.Event:
        """Free what a request holds, or give it up."""
        request.release()
        return self.env.event().succeed()


class Request(Claim):
    """A claim on units of one or more shared resources, all at once.

    Leaving a ``with`` block releases it.
    """

    def __init__(self, env: Environment, units: Mapping[str, int]) -> None:
        check_environment(env)
        super().__init__(env)
        self._federate = env
        self._ticket = env.client.request(units)
        env._tickets[self._ticket] = self.succeed

    def release(self) -> None:
        """Free what it holds, or give it up. A second call does nothing."""
        ticket, self._ticket = self._ticket, 0
        self._federate._tickets.pop(ticket, None)
        if ticket and not self._federate.client.closed:
            self._federate.client.release(ticket)

    def cancel(self) -> None:
        """Give it up, unless it has been granted."""
        if not self.triggered:
            self.release()

    def _give_up(self) -> None:
        self.release()


class SharedEvent:
    """A shared event."""

    def __init__(self, env: Environment, name: str) -> None:
        check_environment(env)
        self.env, self.name = env, name
        self._next = env.event()
        env._events.setdefault(name, []).append(self)

    def fire(self) -> None:
        """Make it happen in all its receivers, after its notice."""
        self.env.client.fire(self.name)

    def wait(self) -> simpy.Event:
        """Return its next happening.

        A process that waits again at once misses none, even in one instant.
        """
        incoming = self.env.client.incoming_events
        if self.name not in incoming:
            raise TandemError(
                f"it waits for {self.name!r}, but the federate is not among "
                "the receivers of that event; it receives "
                f"{', '.join(incoming) or 'none'}"
            )
        return self._next

    def _happen(self) -> None:
        happening, self._next = self._next, self.env.event()
        happening.succeed()
