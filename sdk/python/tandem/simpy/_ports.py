"""Exits and entries."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import simpy

from .._connection import TandemError, to_json
from .._entity import Entity
from .._timeline import NEVER
from ._claim import Claim
from ._environment import Environment, check_environment
from ._loop import Seam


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
        _check_port("exit", name, env.client._exits)
        self.env, self.name = env, name
        self._bounded = env.client._exits[name]["bounded"]
        self._type = env.client._types[env.client._exits[name]["entity"]]
        self._head = f'{{"op":"send","exit":{to_json(name)},"entity":'
        # Whether the handler has no reason to refuse what this side accepts.
        self._is_simple = self._type.is_plain and not self._bounded

    def put(
        self, entity: Any, on_departure: Callable[[Any], object] | None = None
    ) -> Put:
        """Send an entity, a dict of attributes, or an object that has them.

        The event happens when it leaves, which on a bounded link is when
        there is room. ``on_departure`` can change it at that moment.
        """
        if type(entity) is dict and self._is_simple and not on_departure:
            return _Sent(self, entity)
        return Put(self, entity, on_departure)

    def forecast(self, quiet: float, reaction: float = 0) -> None:
        """Promise to put nothing before the time ``quiet``.

        An input brings that forward to its own time plus ``reaction``. Either
        can be ``math.inf``. Others then wait less, and no result changes.
        """
        per_unit = self.env.client.ticks_per_unit
        self.env._catch_up(True)
        if self.env._holds_inputs():  # to the handler, they have come already
            quiet = min(quiet, self.env.now + reaction)

        def ticks(time: float) -> int:
            # Less a tick, as the model's own sums are rounded later.
            return max(math.floor(min(float(time) * per_unit, NEVER)) - 1, 0)

        self.env.client._tell(
            "forecast",
            exit=self.name,
            quiet_ticks=ticks(quiet),
            reaction_ticks=ticks(reaction),
        )

    def _send(self, entity: Entity) -> None:
        env, kind = self.env, self._type
        if entity.type == kind.name and self._is_simple:
            env._catch_up(True)
            env._timeline.tell(f"{self._head}{kind.encode(entity)}}}\n")
        else:  # the handler may refuse it, so it needs to know the line
            env.client.send(self.name, entity)


class Put(Claim):
    """An entity at an exit. Leaving a ``with`` block cancels it."""

    _ticket = 0

    def __init__(
        self,
        exit: Exit,
        entity: Any,
        on_departure: Callable[[Any], object] | None,
    ) -> None:
        env = exit.env
        super().__init__(env)
        self.entity = env._objects.entity(entity, exit._type)
        self._given = self.entity if isinstance(entity, Mapping) else entity
        self._exit, self._on_departure = exit, on_departure
        if exit._bounded:
            self._ticket, _ = env.client.offer(exit.name, self.entity)
            env._tickets[self._ticket] = self._depart
            env._claims[self._ticket] = self
        else:
            self._depart()

    def _depart(self) -> None:
        exit, env = self._exit, self._exit.env
        if self._on_departure:
            self._on_departure(self._given)
        if self._given is not self.entity and (
            self._on_departure or self._ticket
        ):
            self.entity.attributes = env._objects.read(self._given, exit._type)
        if self._ticket:
            del env._claims[self._ticket]
            env.client.depart(self._ticket, self.entity)
        else:
            exit._send(self.entity)
        self.succeed()

    def cancel(self) -> None:
        """Take the entity back, unless it has left."""
        env = self._exit.env
        if env._tickets.pop(self._ticket, None):
            del env._claims[self._ticket]
            if not env.client.closed and not env._timeline.ended:
                env.client.withdraw(self._ticket)

    def _give_up(self) -> None:
        self.cancel()


class _Sent(Put):
    """The commonest put: attributes that leave at once, with no ado."""

    def __init__(self, exit: Exit, attributes: dict[str, Any]) -> None:
        self.env = env = exit.env
        self.callbacks, self._ok, self._value = [], True, None
        fields = exit._type.encode_attributes(attributes)
        env._catch_up(True)
        timeline = env._timeline
        timeline.tell(f'{exit._head}{{"attributes":{{{fields}}}}}}}\n')
        self._exit, self._given = exit, (attributes.copy(), timeline.ticks)
        env.schedule(self)

    @cached_property
    def entity(self) -> Entity:  # type: ignore[override]
        attributes, ticks = self._given
        created = ticks / self._exit.env.client.ticks_per_unit
        return self._exit._type.new(attributes, created, ticks)


class Entry:
    """A port by which entities arrive, and the store in which they wait.

    The store is a new one of this capacity, or else one of the model's own.
    Over a bounded link, an entity leaves only when the store has room for it.

    With ``first``, arrivals come before the model's own events of their
    instant. ``into`` is a class, or any function, to call with the attributes
    of each; the store then gets what it returns, in place of an ``Entity``.
    """

    def __init__(
        self,
        env: Environment,
        name: str,
        capacity: float = math.inf,
        *,
        store: simpy.Store | None = None,
        first: bool = False,
        into: Callable[..., Any] | None = None,
    ) -> None:
        check_environment(env)
        _check_port("entry", name, env.client._entries)
        if name in env._entries:
            raise TandemError(f"the model has made entry {name} twice")
        if store is not None and capacity != math.inf:
            raise TandemError("give an entry a capacity or a store, not both")
        if getattr(store, "_env", env) is not env:
            raise TandemError(
                f"the store of entry {name} belongs to another environment"
            )
        self.env, self.name, self.first, self._into = env, name, first, into
        self.store = simpy.Store(env, capacity) if store is None else store
        self._seam: Seam | None = None
        if self.store.capacity != math.inf:
            from ._seams import FairSeam, TickSeam

            self._check_bound()
            if env._has_run:
                env._catch_up(False)
            if env._exact:
                self._seam = FairSeam(env, name, self.store)
            else:
                self._seam = TickSeam(env, name, self.store)
            env._seams[name] = self._seam
            env._forget_limit()  # it is declared as the model moves on
        env._entries[name] = self

    def _check_bound(self) -> None:
        if not self.env.client._entries[self.name]["bounded"]:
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

    def _take(self, event: Any) -> None:
        env, wire = self.env, event._value
        env.client._in_hand -= 1
        item = env.client._types[wire["entity"]["type"]].decode(wire["entity"])
        if self._into:
            item = env._objects.make(item, self._into, self.name)
        if self._seam:
            self._seam.put(item, wire)
        else:
            self.store.put(item)
