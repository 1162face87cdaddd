"""Either station, as a federate."""

from tandem.simpy import Entry, Environment, Exit

from stations import EVERY, Station

env = Environment()
if env.client.name == "First":
    station = Station(env, "First", Exit(env, "Out").put if EVERY else None)
    env.process(station.source())
else:
    station = Station(env, "Second")
    env.process(station.door(Entry(env, "In").store))
env.run(until=env.client.end)
env.report("Station", station.answer())
