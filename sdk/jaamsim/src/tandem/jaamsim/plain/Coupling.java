package tandem.jaamsim.plain;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import tandem.Arrival;
import tandem.Client;
import tandem.Entity;
import tandem.ExitInfo;
import tandem.TandemException;

/**
 * Keeps a simulator that owns its main loop in step with the federation.
 *
 * <p>The simulator asks {@link #mustWait} whenever a tick has no events left, and if so calls {@link #waitForInputs}. It is
 * never brought to a tick that has neither an event nor an input. JaamSim tests its conditions at each tick that it
 * visits, so the end of a window, which differs from run to run, would otherwise change a result.
 */
public final class Coupling {
  private final Client client;
  private final Agenda agenda;
  private final Map<String, Entry> entries = new LinkedHashMap<>();
  private final List<Entry> boundedEntries = new ArrayList<>();
  private final List<String> exits = new ArrayList<>();
  private final Map<String, List<Runnable>> listeners = new LinkedHashMap<>();
  /** What to do when an offer is accepted or a request granted, by ticket. */
  private final Map<Long, Runnable> awaited = new HashMap<>();
  private boolean over;

  private static final class Entry {
    String name;
    IntSupplier places;
    Consumer<Entity> take;
    /** The room that the handler knows of, or -1 if it must be told. */
    int told = -1;

    int room() {
      return Math.max(0, places.getAsInt());
    }
  }

  /** Couples a simulator that is at time 0. */
  public Coupling(Client client, Agenda agenda) {
    this.client = client;
    this.agenda = agenda;
  }

  /** Adds an entry. The room is how many more entities fit behind it, or null for no limit. */
  public void addEntry(String name, IntSupplier room, Consumer<Entity> take) {
    require(client.entries().containsKey(name), "TandemEntry " + name, "link to", name, client.entries().keySet());
    if (client.entries().get(name).bounded() != (room != null)) {
      throw new TandemException(room == null
          ? "a link to " + client.name() + "." + name + " is bounded, but TandemEntry " + name + " has no Capacity"
          : "TandemEntry " + name + " has a Capacity, but no link to " + client.name() + "." + name + " is bounded");
    }
    Entry entry = new Entry();
    entry.name = name;
    entry.places = room;
    entry.take = take;
    entries.put(name, entry);
    if (room != null) {
      boundedEntries.add(entry);
    }
  }

  /** Adds an exit, and returns its link. */
  public ExitInfo addExit(String name) {
    require(client.exits().containsKey(name), "TandemExit " + name, "link from", name, client.exits().keySet());
    exits.add(name);
    return client.exits().get(name);
  }

  /** Adds an object that acts at each firing of a shared event. */
  public void addListener(String object, String event, Runnable listener) {
    require(client.incomingEvents().contains(event), "TandemEvent " + object, "event for", event, client.incomingEvents());
    listeners.computeIfAbsent(event, key -> new ArrayList<>()).add(listener);
  }

  private void require(boolean known, String object, String what, String name, Collection<String> others) {
    if (!known) {
      throw new TandemException("the model has " + object + ", but the federation has no " + what + " " + client.name()
          + " called " + name + (others.isEmpty() ? "" : "; it has " + String.join(", ", others)));
    }
  }

  /** Checks that the model has an object for everything that the federation couples to it. */
  public void checkComplete() {
    requireAll(client.entries().keySet(), entries.keySet(), "a link to " + client.name() + ".", "TandemEntry of that name");
    requireAll(client.exits().keySet(), exits, "a link from " + client.name() + ".", "TandemExit of that name");
    requireAll(client.incomingEvents(), listeners.keySet(), client.name() + " receive ", "TandemEvent for it");
  }

  private static void requireAll(Collection<String> wanted, Collection<String> present, String coupling, String object) {
    for (String name : wanted) {
      if (!present.contains(name)) {
        throw new TandemException("the federation has " + coupling + name + ", but the model has no " + object);
      }
    }
  }

  /** Does something with the client at the simulator's time. What happens at the end itself is not part of the run. */
  public void act(Consumer<Client> action) {
    if (!over) {
      catchUp();
      action.accept(client);
    }
  }

  private void catchUp() {
    long now = agenda.now();
    if (client.ticks() < now) {
      client.advanceTicks(now); // inside the window, so it has no inputs and does not wait
    }
    if (client.ticks() != now) {
      throw new TandemException("the model acts at tick " + now + ", but the federation is at " + client.ticks());
    }
  }

  /** Offers an entity on a bounded link, and runs something once it has left. */
  public void offer(String exit, Entity entity, Runnable left) {
    act(ready -> awaited.put(ready.offer(exit, entity).ticket(), left));
  }

  /** Asks for shared resources, and passes the ticket on once they are granted. */
  public void request(Map<String, Integer> units, double priority, Consumer<Long> granted) {
    act(ready -> {
      long ticket = ready.request(units, priority);
      awaited.put(ticket, () -> granted.accept(ticket));
    });
  }

  /** Returns whether there is news of room, or an input may come by the next event. It schedules nothing. */
  public boolean mustWait() {
    long next = agenda.nextEvent();
    if (over || next <= agenda.now() || client.ticks() > agenda.now()) {
      return false;
    }
    catchUp();
    for (Entry entry : boundedEntries) {
      if (entry.room() != entry.told) {
        return true;
      }
    }
    return next >= client.aloneUntilTicks();
  }

  /** Ends the step, and waits until the next event is safe, or until earlier inputs, which it puts on the agenda. */
  public void waitForInputs() {
    long next = agenda.nextEvent();
    if (next <= agenda.now()) {
      return; // something else has woken since mustWait, and may yet take room
    }
    for (Entry entry : boundedEntries) {
      if (entry.room() != entry.told) {
        entry.told = entry.room();
        client.setRoom(entry.name, entry.told);
      }
    }
    do {
      over = !client.advanceTicks(next);
    } while (!over && !scheduleInputs() && client.ticks() < next);
  }

  /** Makes each input an event of its own, as it would be in an undivided model. Returns whether there were any. */
  private boolean scheduleInputs() {
    long tick = client.ticks();
    List<Runnable> inputs = new ArrayList<>();
    client.accepted().forEach(ticket -> inputs.add(awaited.remove(ticket)));
    client.granted().forEach(ticket -> inputs.add(awaited.remove(ticket)));
    for (Arrival arrival : client.arrivals()) {
      Entry entry = entries.get(arrival.entry());
      entry.told = -1; // the handler has lowered it
      inputs.add(() -> entry.take.accept(arrival.entity()));
    }
    client.events().forEach(event -> listeners.get(event).forEach(listener -> agenda.schedule(tick, true, listener)));
    inputs.forEach(input -> agenda.schedule(tick, false, input));
    return !inputs.isEmpty() || !client.events().isEmpty();
  }
}
