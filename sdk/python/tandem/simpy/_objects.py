"""The model's own objects, as entities."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from .._client import Client
from .._connection import TandemError, source, warn
from .._entity import OWN_FIELDS, Entity, EntityType


class Objects:
    """Converts objects, and remembers the age and trace of those that came."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._origins: dict[int, tuple[weakref.ref[Any], Entity]] = {}
        self._warned: set[tuple[type, str]] = set()

    def make(self, entity: Entity, into: Callable[..., Any], at: str) -> Any:
        try:
            thing = into(**entity.attributes)
        except TypeError as error:
            raise TandemError(
                f"entry {at} gives its into= the keywords "
                f"{', '.join(entity.attributes)}: {error}"
            ) from error
        self.remember(thing, entity)
        return thing

    def remember(self, thing: Any, entity: Entity) -> None:
        key, origins = id(thing), self._origins
        with suppress(TypeError):  # a tuple, a dict or a class with slots
            if thing is not entity:
                watch = weakref.ref(thing, lambda _: origins.pop(key, None))
                origins[key] = watch, entity

    def entity(self, thing: Any, kind: EntityType | None = None) -> Entity:
        """Return the entity for anything that a model may send."""
        if isinstance(thing, Entity):
            return thing
        origin = self._origins.get(id(thing), (None, None))[1]
        kind = kind or self._type_of(thing, origin)
        if isinstance(thing, Mapping):
            return self._client.entity(kind.name, **thing)
        entity = self._client.entity(kind.name, **self.read(thing, kind))
        if origin:
            entity.created, entity._exactly = origin.created, origin._exactly
            entity.trace = origin.trace
        return entity

    def _type_of(self, thing: Any, origin: Entity | None) -> EntityType:
        types = self._client._types
        name = origin.type if origin else type(thing).__name__
        for kind in sorted(types.values(), key=lambda kind: kind.name != name):
            if kind.name.lower() == name.lower() or len(types) == 1:
                return kind
        raise TandemError(
            f"no entity type is named like the class {name}; make it with "
            f"env.entity(TYPE, ...), from {', '.join(types) or 'none'}"
        )

    def read(self, thing: Any, kind: EntityType) -> dict[str, Any]:
        found = {n: getattr(thing, n) for n in kind.kinds if hasattr(thing, n)}
        if kind.kinds and not found:
            raise TandemError(
                f"{thing!r:.60} has none of the attributes of {kind.name}, "
                f"which are {', '.join(kind.kinds)} ({source()})"
            )
        if (type(thing), kind.name) not in self._warned:
            self._warned.add((type(thing), kind.name))
            _warn_of_surprises(type(thing).__name__, kind, found)
        return found


def _warn_of_surprises(
    name: str, kind: EntityType, found: dict[str, Any]
) -> None:
    if missing := [field for field in kind.kinds if field not in found]:
        warn(
            f"a {name} has no {', '.join(missing)}, so a {kind.name} made of "
            "one gets 0, empty or false there"
        )
    for field in sorted(OWN_FIELDS.intersection(found)):
        warn(
            f"an entity has a .{field} of its own, so the receiver must read "
            f'that of a {name} as entity["{field}"], or give its Entry a class'
        )
