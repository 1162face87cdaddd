"""Ends each order as it comes."""

import tandem

with tandem.Client() as client:
    while step := client.advance():
        for arrival in step.arrivals:
            client.sink("Packed", arrival.entity)
