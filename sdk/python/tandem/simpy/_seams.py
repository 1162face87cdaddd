"""Who gets the places in a store behind a bounded link."""

from __future__ import annotations

import math
from typing import Any

import simpy

from .._connection import request
from .._timeline import Reply
from ._loop import Loop


class FairSeam:
    """Gives each free place to whoever has waited longest, here or afar.

    The handler is told of no room, and the seam admits one entity at a time.
    """

    def __init__(self, env: Loop, entry: str, store: simpy.Store) -> None:
        self._env, self._entry, self._store = env, entry, store
        self._declared = False
        self._waiter: Reply | None = None
        # Places held for entities: on their way, and here but not yet put.
        self._reserved = self._landing = 0
        self._is_landing = False
        if env._has_run:  # others have been let in so far
            ask, keys = env._timeline.ask, {"entry": entry}
            self._reserved = ask(request("reserved", keys))["count"]
            self._waiter = ask(request("waiting", keys))["waiter"]
            env._push_fill(self)
        # SimPy calls this for each new put, and for each place that is freed.
        self._try_own_put = store._trigger_put
        setattr(store, "_trigger_put", self.fill)
        for get in store.get_queue:
            get.callbacks[get.callbacks.index(self._try_own_put)] = self.fill

    def declare(self) -> None:
        if not self._declared:
            self._declared = True
            self._set_room(0)

    def open(self) -> None:
        self._set_room(2**62)

    def _set_room(self, places: int) -> None:
        keys = {"entry": self._entry, "places": places}
        self._env._timeline.tell(request("set_room", keys))

    def note(self, room: Reply, receiving: Reply | None) -> bool:
        freed = self._reserved - room["reserved"]
        if receiving and freed > 0:
            receiving["reserved"] = True
            self._landing += 1
        news = room["waiter"] != self._waiter or freed > 0 and not receiving
        self._waiter, self._reserved = room["waiter"], room["reserved"]
        return news

    def put(self, item: Any, wire: Reply) -> None:
        """Put an arrival in its reserved place, past those who wait."""
        store = self._store
        if "reserved" not in wire:
            store.put(item)
            return
        waiting, store.put_queue = store.put_queue, type(store.put_queue)()
        self._landing, self._is_landing = self._landing - 1, True
        try:
            store.put(item)
        finally:
            waiting[:0] = store.put_queue
            store.put_queue, self._is_landing = waiting, False

    def fill(self, cause: simpy.Event | None = None) -> None:
        store = self._store
        if self._is_landing:
            self._try_own_put(cause)
            return
        puts = store.put_queue
        if puts and not hasattr(puts[-1], "_waiting_since"):
            setattr(puts[-1], "_waiting_since", self._instant())
        while self._has_room():
            waiting = len(puts)
            if self._waiter and self._is_first(self._waiter):
                self._admit()
                continue
            self._try_own_put(cause)
            if len(puts) == waiting:
                return

    def _instant(self) -> tuple[int, int]:
        timeline = self._env.client._where()
        return timeline.ticks, timeline.microstep

    def _has_room(self) -> bool:
        taken = len(self._store.items) + self._reserved + self._landing
        return taken < self._store.capacity

    def _is_first(self, waiter: Reply) -> bool:
        puts = self._store.put_queue
        since = waiter["since_ticks"], waiter["microstep"]
        return not puts or since < getattr(puts[0], "_waiting_since", (0, 0))

    def _admit(self) -> None:
        timeline, keys = self._env.client._where(), {"entry": self._entry}
        if timeline.ended or self._env.client.closed:
            self._waiter = None
            return
        timeline.tell(request("admit", keys))
        self._reserved += 1
        self._waiter = timeline.ask(request("waiting", keys))["waiter"]


class TickSeam:
    """Offers the places that the model's own puts leave after an instant."""

    def __init__(self, env: Loop, entry: str, store: simpy.Store) -> None:
        self._env, self._entry, self._store = env, entry, store
        self._declared: float = math.inf

    def declare(self) -> None:
        store = self._store
        room = store.capacity - len(store.items) - len(store.put_queue)
        if room != self._declared:
            self._set_room(room)

    def open(self) -> None:
        self._set_room(2**62)

    def _set_room(self, room: float) -> None:
        self._declared = room
        keys = {"entry": self._entry, "places": math.ceil(room)}
        self._env._timeline.tell(request("set_room", keys))

    def note(self, room: Reply, receiving: Reply | None) -> bool:
        return False

    def fill(self, cause: Any) -> None:
        """The handler lets entities in by itself."""

    def put(self, item: Any, wire: Reply) -> None:
        self._declared -= 1  # as the handler has just done
        self._store.put(item)
