"""What stands for a link in the cases' runs under plain SimPy."""


class Link:
    """Takes an item at once, and puts it in a store after a travel time."""

    def __init__(self, env, store, travel):
        self.env, self.store, self.travel = env, store, travel

    def put(self, item):
        arrival = self.env.timeout(self.travel)
        arrival.callbacks.append(lambda _: self.store.put(item))
        return self.env.event().succeed()
