"""The ward, as a federate."""

from tandem.simpy import Entry, Environment

from hospital import BAY_PLACES, Patient, Ward

env = Environment()
bay = Entry(env, "Bay", capacity=BAY_PLACES, into=Patient)
ward = Ward(env, env.client.seed, bay.store)
env.run()
figures = ward.figures()
env.report("Theatre", figures["Theatre"], type="queue")
env.report("Home", figures["Home"])
