import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import tandem.Client;
import tandem.Entity;
import tandem.jaamsim.plain.Agenda;
import tandem.jaamsim.plain.Coupling;
import tandem.jaamsim.plain.Terms;

/** The oven of examples/java on a small simulator whose main loop is like JaamSim's, through the plug-in's coupling. */
public final class PlainOven implements Agenda {
  private final PriorityQueue<Event> events = new PriorityQueue<>(
      Comparator.<Event>comparingLong(e -> e.tick).thenComparing(e -> !e.early).thenComparingLong(e -> e.number));
  private final Queue<Entity> buffer = new ArrayDeque<>();
  private final Client client = new Client();
  private final Coupling coupling = new Coupling(client, this);
  private long now;
  private long scheduled;
  private boolean baking;

  private static final class Event {
    long tick;
    boolean early;
    long number;
    Runnable action;
  }

  public static void main(String[] args) {
    new PlainOven().run(args[0]);
  }

  private void run(String entry) {
    Terms terms = new Terms(client, 60e-6, System.out::println);
    System.out.println("substream " + terms.substream(false) + " for " + Math.round(terms.runDuration(3600)) + " s");
    coupling.addEntry(entry, () -> 2 - buffer.size(), part -> {
      buffer.add(part);
      bake();
    });
    coupling.checkComplete();
    schedule(client.endTicks(), true, client::finish);
    while (now < client.endTicks()) {
      if (coupling.mustWait()) {
        coupling.waitForInputs();
      }
      now = nextEvent();
      events.remove().action.run();
    }
  }

  private void bake() {
    if (!baking && !buffer.isEmpty()) {
      Entity part = buffer.remove();
      baking = true;
      schedule(now + client.toTicks(7.31), false, () -> {
        coupling.act(ready -> ready.sink("Done", part));
        baking = false;
        bake();
      });
    }
  }

  @Override
  public long now() {
    return now;
  }

  @Override
  public long nextEvent() {
    return events.element().tick;
  }

  @Override
  public void schedule(long tick, boolean beforeOwnWork, Runnable action) {
    Event event = new Event();
    event.tick = tick;
    event.early = beforeOwnWork;
    event.number = scheduled++;
    event.action = action;
    events.add(event);
  }
}
