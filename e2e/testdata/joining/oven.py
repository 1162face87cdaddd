"""The federate Relay as a model that holds parts, and can be saved."""

from collections import deque

import tandem

held: "deque[tuple[int, tandem.Entity]]" = deque()

with tandem.Client(save=lambda: held) as client:
    held = client.restored or held
    random = client.stream("weight")
    while step := client.advance(ticks=held[0][0] if held else None):
        while held and held[0][0] == client.ticks:
            client.send("Out", held.popleft()[1])
        for arrival in step.arrivals:
            arrival.entity["n"] = client.read("made")
            arrival.entity["weight"] = random.random()
            due = client.ticks + 3 * client.ticks_per_unit
            held.append((due, arrival.entity))
