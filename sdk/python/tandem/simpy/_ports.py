"""Exits and entries."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import simpy

from .._client import Arrival
from .._connection import TandemError
from .._values import Entity
from ._claim import Claim
from ._environment import Environment, check_environment


def _check_port(kind: str, name: str, known: Mapping[str, object]) -> None:
    if name not in known:
        raise TandemError(
            f"no link names an {kind} {name!r} of this federate; "
            f"it has {', '.join(known) or 'none'}"
        )


class Exit:
    """A port by which entities leave."""

    def __init__(self, env: Environment, name: str) -> None:
        check_environment(env)
        _check_port("exit", name, env.client.exits)
        self.env, self.name = env, name

    def put(
        self,
        entity: Entity | Mapping[str, Any],
        on_departure: Callable[[Entity], object] | None = None,
    ) -> Put:
        """Send an entity, or a new one with these attributes.

        The event happens when it leaves, which on a bounded link is when
        there is room. ``on_departure`` can change it at that moment.
        """
        if isinstance(entity, Mapping):
            carried = self.env.client.exits[self.name].entity
            entity = self.env.entity(carried, **entity)
        return Put(self, entity, on_departure)


class Put(Claim):
    """An entity at an exit. Leaving a ``with`` block cancels it."""

    def __init__(
        self,
        exit: Exit,
        entity: Entity,
        on_departure: Callable[[Entity], object] | None,
    ) -> None:
        super().__init__(exit.env)
        self.entity = entity
        self._exit, self._on_departure = exit, on_departure
        self._ticket = 0
        client = exit.env.client
        if client.exits[exit.name].bounded:
            self._ticket, _ = client.offer(exit.name, entity)
            exit.env._tickets[self._ticket] = self._depart
        else:
            self._depart()

    def _depart(self) -> None:
        if self._on_departure:
            self._on_departure(self.entity)
        if self._ticket:
            self._exit.env.client.depart(self._ticket, self.entity)
        else:
            self._exit.env.client.send(self._exit.name, self.entity)
        self.succeed()

    def cancel(self) -> None:
        """Take the entity back, unless it has left."""
        env = self._exit.env
        if env._tickets.pop(self._ticket, None) and not env.client.closed:
            env.client.withdraw(self._ticket)

    def _give_up(self) -> None:
        self.cancel()


class Entry:
    """A port by which entities arrive, and the store in which they wait.

    The store is a new one of this capacity, or else one of the model's own.
    Over a bounded link, an entity leaves only when the store has room for it.
    """

    def __init__(
        self,
        env: Environment,
        name: str,
        capacity: float = math.inf,
        *,
        store: simpy.Store | None = None,
    ) -> None:
        check_environment(env)
        _check_port("entry", name, env.client.entries)
        if name in env._entries:
            raise TandemError(f"the model has made entry {name} twice")
        if store is not None and capacity != math.inf:
            raise TandemError("give an entry a capacity or a store, not both")
        self.env, self.name = env, name
        self.store = simpy.Store(env, capacity) if store is None else store
        if self.store.capacity != math.inf:
            self._check_bound()
        self._declared: float = math.inf
        env._entries[name] = self

    def _check_bound(self) -> None:
        if not self.env.client.entries[self.name].bounded:
            raise TandemError(
                f"entry {self.name} can be full, so its links need "
                '"bounded: true"'
            )
        for other in self.env._entries.values():
            if other.store is self.store:
                raise TandemError(
                    f"entries {other.name} and {self.name} would both promise "
                    "the places of one store; lead their links to one entry"
                )

    def get(self, *arguments: Any) -> simpy.Event:
        """Get from the store. The event's value is the entity."""
        return self.store.get(*arguments)

    def _arrive(self, arrival: Arrival) -> None:
        self._declared -= 1  # as the handler has just done
        self.store.put(arrival.entity)

    def _declare_room(self) -> None:
        store = self.store
        room = store.capacity - len(store.items) - len(store.put_queue)
        if room != self._declared:
            self._declared = room
            self.env.client.set_room(self.name, math.ceil(room))
