"""The Python client's driver. ../README.md says what each command does."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import tandem

lines = [line.split() for line in Path("script").read_text().splitlines()]
at = 0
held: Any = None
client: tandem.Client = tandem.Client(
    one_by_one=lines[0] == ["one_by_one"],
    save=lambda: (at, held, client.ticks),
)
KINDS: dict[str, Callable[[str], object]] = {
    "int": int,
    "float": float,
    "bool": lambda text: text == "true",
    "bytes": bytes.fromhex,
    "string": unquote,
}


def value(*words: str) -> Any:
    if len(words) > 1:
        return [value(word) for word in words]
    kind, _, text = words[0].partition(":")
    return KINDS[kind](text)


def time(word: str) -> float:
    return math.inf if word == "never" else float(word)


def ticks(time: float) -> int:
    return round(time * client.ticks_per_unit)


def note(*words: object, block: str = "Log") -> None:
    texts = (str(w).lower() if isinstance(w, bool) else str(w) for w in words)
    client.sink(block, client.entity("note", text=" ".join(texts)))


def hold(entity: tandem.Entity) -> None:
    global held
    held = entity


def step(due: str) -> bool:
    inputs = client.advance(time(due))
    if inputs is None:
        return False
    for event in inputs.events:
        note("event", event)
    for ticket in inputs.accepted:
        note("accepted", ticket)
    for ticket in inputs.granted:
        note("granted", ticket)
    for arrival in [*inputs.arrivals, *iter(client.receive, None)]:
        hold(arrival.entity)
        client.sink(f"{arrival.entry}_from_{arrival.sender}", held)
    return True


def until(due: str) -> None:
    while step(due) and client.now < time(due):
        pass


def hello() -> None:
    c = client
    note(
        c.name, c.replica, c.replicas, c.seed, c.unit, c.ticks_per_unit,
        c.max_microsteps,
    )
    note(ticks(c.start), ticks(c.warmup), ticks(c.end))
    for name, exit in c.exits.items():
        note("exit", name, exit.entity, exit.bounded, ticks(exit.lookahead))
    for name, entry in c.entries.items():
        note("entry", name, entry.bounded)
    for event in c.incoming_events:
        note("incoming", event)


def offer(exit: str) -> None:
    ticket, accepted = client.offer(exit, held)
    note("offer", ticket)
    if accepted:
        note("accepted", ticket)


def waiting(entry: str) -> None:
    if waiter := client.waiting(entry):
        note("waiting", ticks(waiter.since), waiter.microstep)
    else:
        note("waiting", "none")


COMMANDS: dict[str, Callable[..., object]] = {
    "one_by_one": lambda: None,
    "hello": hello,
    "now": lambda: note("now", client.ticks, client.microstep),
    "step": step,
    "until": until,
    "new": lambda type: hold(client.entity(type)),
    "set": lambda name, word: held.attributes.update({name: value(word)}),
    "send": lambda exit, *at: client.send(exit, held, *map(time, at)),
    "offer": offer,
    "depart": lambda ticket: client.depart(int(ticket), held),
    "withdraw": lambda ticket: client.withdraw(int(ticket)),
    "blocked": lambda exit: note("blocked", client.blocked(exit)),
    "forecast": lambda exit, *times: client.forecast(exit, *map(time, times)),
    "set_room": lambda entry, places: client.set_room(entry, int(places)),
    "waiting": waiting,
    "admit": client.admit,
    "reserved": lambda entry: note("reserved", client.reserved(entry)),
    "sink": lambda block: client.sink(block, held),
    "trace": lambda block: client.trace(block, held),
    "fire": client.fire,
    "request": lambda name, units, priority: note(
        "request", client.request({name: int(units)}, float(priority))
    ),
    "release": lambda ticket: client.release(int(ticket)),
    "write": lambda name, *words: client.write(name, value(*words)),
    "add": lambda name, word: client.add(name, value(word)),
    "copy": lambda source, target: client.write(target, client.read(source)),
    "draw": lambda name: note(client.stream(name).random(), block="Draws"),
    "report": lambda name, type, figure, number: client.report(
        name, {figure: float(number)}, type
    ),
    "report_blocked": lambda block, since, *on: client.report_blocked(
        block, on, time(since)
    ),
    "print": print,
    "finish": client.finish,
    "fail": lambda *words: client.fail(" ".join(words)),
}

with client:
    if client.restored:
        at, held, saved_at = client.restored
        assert client.ticks == saved_at, "it was restored at another time"
    while at < len(lines):
        COMMANDS[lines[at][0]](*lines[at][1:])
        at += 1
