"""A model that counts minutes, and mostly has nothing to tell the handler."""

import tandem

counted = [0]

with tandem.Client(save=lambda: counted) as client:
    counted = client.restored or counted
    while step := client.advance(client.now + 1):
        counted[0] += 1
        for arrival in step.arrivals:
            arrival.entity["n"] = counted[0]
            client.sink("Done", arrival.entity)
