"""Keeps each part for a time, and marks it with a random mass."""

import tandem

held: "list[tuple[int, tandem.Entity]]" = []

with tandem.Client(save=lambda: held) as client:
    held = client.restored or held
    while step := client.advance(ticks=held[0][0] if held else None):
        while held and held[0][0] == client.ticks:
            client.send("Out", held.pop(0)[1])
        for arrival in step.arrivals:
            arrival.entity["mass"] = client.stream("mass").random()
            due = client.ticks + 20 * client.ticks_per_unit
            held.append((due, arrival.entity))
