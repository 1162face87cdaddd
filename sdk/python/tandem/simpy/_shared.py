"""Shared resources and events."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Generic, TypeVar, cast

import simpy

from .._connection import TandemError
from ._claim import Claim
from ._environment import Environment, check_environment

_T = TypeVar("_T")


class _figure(Generic[_T]):
    """A property that gives way to a value which the model sets itself."""

    def __init__(self, get: Callable[[Resource], _T]) -> None:
        self._get, self.__doc__ = get, get.__doc__

    def __get__(self, resource: Resource | None, owner: object = None) -> _T:
        return cast(_T, self) if resource is None else self._get(resource)


class Resource:
    """A shared resource, used as a ``simpy.PriorityResource`` is.

    ``users``, ``queue`` and ``count`` cover this federate's requests alone.
    """

    def __init__(self, env: Environment, name: str) -> None:
        check_environment(env)
        if not isinstance(name, str) and f"{name}" not in env.client.resources:
            raise TandemError(
                f"a shared resource has a name, not {name!r}; for one of "
                "this model alone, use simpy.Resource"
            )
        self.env, self.name = env, name

    @_figure
    def capacity(self) -> int:
        """The units that all its users share."""
        known = self.env.client.resources
        if self.name not in known:
            raise TandemError(
                f"the federate is not among the users of {self.name!r}; it "
                f"uses {', '.join(known) or 'no shared resource'}"
            )
        return known[self.name]

    @_figure
    def users(self) -> list[Request]:
        """The requests that hold it."""
        return [request for request in self._requests() if request.triggered]

    @_figure
    def queue(self) -> list[Request]:
        """The requests that wait for it, the next to be met first."""
        waiting = (r for r in self._requests() if not r.triggered)
        return sorted(waiting, key=lambda request: request.priority)

    @_figure
    def count(self) -> int:
        """The units that ``users`` hold."""
        return sum(request.units[self.name] for request in self.users)

    def _requests(self) -> Iterator[Request]:
        for claim in self.env._claims.values():
            if isinstance(claim, Request) and self.name in claim.units:
                yield claim

    def request(self, units: int = 1, *, priority: float = 0) -> Request:
        """Ask for units. The event happens when they are granted.

        A lower ``priority`` goes first, but takes nothing from a user.
        """
        request = Request(self.env, {self.name: units}, priority=priority)
        request.resource = self
        return request

    def release(self, request: Request) -> simpy.Event:
        """Free what a request holds, or give it up."""
        request.release()
        return self.env.event().succeed()


class Request(Claim):
    """A claim on units of one or more shared resources, all at once.

    Leaving a ``with`` block releases it.
    """

    def __init__(
        self,
        env: Environment,
        units: Mapping[str, int],
        *,
        priority: float = 0,
    ) -> None:
        check_environment(env)
        super().__init__(env)
        self.units, self.priority = dict(units), priority
        self.time, self.proc = env.now, env.active_process
        self.resource: Resource | None = None
        self.usage_since: float | None = None
        self._federate = env
        self._ticket = env.client.request(units, priority)
        env._tickets[self._ticket] = self._grant
        env._claims[self._ticket] = self

    def _grant(self) -> None:
        self.usage_since = self.env.now
        self.succeed()

    def release(self) -> None:
        """Free what it holds, or give it up. A second call does nothing."""
        env = self._federate
        env._tickets.pop(self._ticket, None)
        claim = env._claims.pop(self._ticket, None)
        if claim is not None and not env.client.closed:
            env.client.release(self._ticket)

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
        env._listeners.setdefault(name, []).append(self._happen)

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
