"""Entities and the values of variables, and their forms on the wire."""

from __future__ import annotations

from base64 import b64decode, b64encode
from collections.abc import Mapping
from typing import Any

_BINARY = (bytes, bytearray, memoryview)


class Entity:
    """One thing that moves through the models. Index it by attribute.

    ``created`` is in the federation's unit. Attributes that are never set
    arrive as 0, empty or false. ``trace`` is the W3C traceparent of its latest
    span, ``"-"`` if it is not sampled, and empty if it is new.
    """

    def __init__(
        self, type: str, created: float, attributes: Mapping[str, Any]
    ) -> None:
        self.type = type
        self.created = created
        self.attributes = dict(attributes)
        self.trace = ""
        # A float cannot tell neighbouring ticks apart late in a long run.
        self._exactly: tuple[float, int] | None = None

    def __getitem__(self, attribute: str) -> Any:
        return self.attributes[attribute]

    def __setitem__(self, attribute: str, value: Any) -> None:
        self.attributes[attribute] = value

    def __repr__(self) -> str:
        return f"Entity({self.type!r}, {self.created!r}, {self.attributes!r})"


class EntityTypes:
    """The entity types that a federation declares."""

    def __init__(self, declared: list[dict[str, Any]]) -> None:
        self.kinds: dict[str, dict[str, str]] = {
            entity["name"]: {
                attribute["name"]: attribute["kind"]
                for attribute in entity["attributes"]
            }
            for entity in declared
        }

    def encode(self, entity: Entity) -> dict[str, Any]:
        if not isinstance(entity, Entity):
            raise TypeError(f"{entity!r:.60} is not a tandem.Entity")
        kinds = self.kinds.get(entity.type, {})
        attributes = {}
        for name, value in entity.attributes.items():
            if kinds.get(name) == "bytes" and isinstance(value, str):
                value = value.encode()
            if kinds.get(name) == "bytes" and isinstance(value, _BINARY):
                value = b64encode(value).decode()
            attributes[name] = value
        wire: dict[str, Any] = {"type": entity.type, "attributes": attributes}
        if entity._exactly and entity._exactly[0] == entity.created:
            wire["created_ticks"] = entity._exactly[1]
        else:
            wire["created"] = entity.created
        if entity.trace:
            wire["trace"] = entity.trace
        return wire

    def decode(self, wire: dict[str, Any]) -> Entity:
        entity = Entity(wire["type"], wire["created"], wire["attributes"])
        entity._exactly = (wire["created"], wire["created_ticks"])
        entity.trace = wire.get("trace", "")
        for name, kind in self.kinds[entity.type].items():
            if kind == "bytes":
                entity[name] = b64decode(entity[name])
        return entity


def _is_marked(entries: Mapping[str, Any]) -> bool:
    return len(entries) == 1 and ("$bytes" in entries or "$map" in entries)


def encode_value(value: Any) -> Any:
    if isinstance(value, _BINARY):
        return {"$bytes": b64encode(value).decode()}
    if isinstance(value, (list, tuple)):
        return [encode_value(item) for item in value]
    if isinstance(value, Mapping):
        if not all(isinstance(key, str) for key in value):
            raise TypeError(f"the keys of a map must be text: {value!r:.60}")
        entries = {key: encode_value(item) for key, item in value.items()}
        return {"$map": entries} if _is_marked(entries) else entries
    return value


def decode_value(wire: Any) -> Any:
    if isinstance(wire, list):
        return [decode_value(item) for item in wire]
    if not isinstance(wire, dict):
        return wire
    if _is_marked(wire):
        if "$bytes" in wire:
            return b64decode(wire["$bytes"])
        wire = wire["$map"]
    return {key: decode_value(item) for key, item in wire.items()}
