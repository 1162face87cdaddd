package tandem;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;

/**
 * A model's view of its federation, with a method for each op of the gateway. It is not for concurrent use.
 *
 * <pre>{@code
 * try (Client client = new Client()) {
 *   while (client.advance()) {
 *     for (Arrival arrival : client.arrivals()) {
 *       client.send("Out", arrival.entity(), client.now() + 10);
 *     }
 *   }
 * }
 * }</pre>
 *
 * <p>A mistake throws a {@link TandemException}. One that reaches the handler fails the run even if it is caught, and
 * as a call that returns nothing does not wait, a later one may throw it.
 */
public final class Client implements AutoCloseable {
  /** The tick that never comes. */
  public static final long NEVER = Long.MAX_VALUE;

  private final Connection connection;
  private final Setup setup;
  private final Timeline timeline;
  private final boolean oneByOne;
  private final Map<String, RandomStream> streams = new TreeMap<>();
  /** With oneByOne, the arrivals that the model has yet to take: here, and at the handler. */
  private final Deque<Arrival> listed = new ArrayDeque<>();
  private int unlisted;
  private Fields step = Fields.NONE;
  private List<Arrival> arrivals = List.of();
  private State restored;
  private long firstStop;
  private Follower follower;

  /** Joins as a federate's command, or wherever {@code TANDEM_GATEWAY} says. */
  public Client() {
    this(new Options());
  }

  /** Joins, and waits for the run to start. The client is then in its first step, which has no inputs. */
  public Client(Options options) {
    if (options.address == null || options.address.isEmpty()) {
      throw new TandemException(
          "there is no gateway to join: start this program as a federate's command, or set TANDEM_GATEWAY to HOST:PORT");
    }
    oneByOne = options.oneByOne;
    connection = new Connection(options.address);
    try {
      connection.write(new Request("hello").with("version", 2).with("token", options.token)
          .with("one_by_one", oneByOne).with("saves", options.save != null).line());
      connection.flush();
      setup = new Setup(connection.reply());
      timeline = new Timeline(connection, setup.hello, due -> Checkpoint.write(options.save.get(), due, streams, listed));
      firstStop = timeline.ticks();
      if (setup.hello.has("state")) {
        restore(new Checkpoint(setup, setup.hello.text("state")));
      }
    } catch (TandemException e) {
      connection.close();
      throw e;
    }
  }

  private void restore(Checkpoint checkpoint) {
    restored = checkpoint.state();
    firstStop = checkpoint.due();
    listed.addAll(checkpoint.untaken());
    checkpoint.restoreStreams(this);
  }

  /**
   * Returns the state of a model that goes on from a checkpoint. That model skips its set-up, and goes straight to the
   * {@code advance} in which it was saved.
   */
  public Optional<State> restored() {
    return Optional.ofNullable(restored);
  }

  /** Returns the federate's name, such as "Press" or "hospital-12". */
  public String name() {
    return setup.hello.text("name");
  }

  /** Returns its index among its replicas, from 0. */
  public int replica() {
    return setup.hello.count("replica");
  }

  /** Returns the run's seed, which is the same in every federate. */
  public long seed() {
    return setup.hello.integer("seed");
  }

  /** Returns the federation's unit of time. */
  public String unit() {
    return setup.hello.text("unit");
  }

  /** Returns how many ticks that unit has. */
  public long ticksPerUnit() {
    return setup.ticksPerUnit;
  }

  /** Returns when the federate joined: 0, unless it is a late replica. */
  public double start() {
    return setup.hello.number("start");
  }

  /** Returns {@link #start} exactly. */
  public long startTicks() {
    return setup.hello.integer("start_ticks");
  }

  /** Returns the time from which statistics count. */
  public double warmup() {
    return setup.hello.number("warmup");
  }

  /** Returns {@link #warmup} exactly. */
  public long warmupTicks() {
    return setup.hello.integer("warmup_ticks");
  }

  /** Returns the first time that the run does not cover. */
  public double end() {
    return setup.hello.number("end");
  }

  /** Returns {@link #end} exactly. */
  public long endTicks() {
    return setup.hello.integer("end_ticks");
  }

  /** Returns how many rounds one instant may take. */
  public long maxMicrosteps() {
    return setup.hello.integer("max_microsteps");
  }

  /** Returns whether the handler exports spans. */
  public boolean traced() {
    return setup.hello.flag("traced");
  }

  /** Returns the exits, by name. */
  public Map<String, ExitInfo> exits() {
    return setup.exits;
  }

  /** Returns the entries, by name. */
  public Map<String, EntryInfo> entries() {
    return setup.entries;
  }

  /** Returns the capacity of each shared resource that the federate may request. */
  public Map<String, Integer> resources() {
    return setup.resources;
  }

  /** Returns the shared events that have the federate among their receivers. */
  public List<String> incomingEvents() {
    return setup.hello.list("incoming_events", String.class::cast);
  }

  /** Returns the time of this step. */
  public double now() {
    return (double) ticks() / setup.ticksPerUnit;
  }

  /** Returns the time of this step, exactly. */
  public long ticks() {
    return caughtUp(false).ticks();
  }

  /** Returns the round of this instant, in a cycle of zero delays. */
  public long microstep() {
    return caughtUp(false).microstep();
  }

  /** Returns how many replicas of the federate have joined by now. */
  public int replicas() {
    return timeline.replicas();
  }

  /** Returns a time or a duration to the nearest tick, and infinity as {@link #NEVER}. */
  public long toTicks(double time) {
    return Timeline.round(time * setup.ticksPerUnit);
  }

  /** Waits for inputs, for a model that has no next event. Returns false when the run is over. */
  public boolean advance() {
    return advanceTicks(NEVER);
  }

  /**
   * Ends the step, and moves to the time of the model's next event, or to earlier inputs. Returns false when the run is
   * over: the model can then only report.
   */
  public boolean advance(double time) {
    return advanceTicks(toTicks(time));
  }

  /** Is {@link #advance(double)} for a time in ticks, whose sums do not drift. */
  public boolean advanceTicks(long ticks) {
    step = timeline.advance(ticks);
    arrivals = step.list("arrivals", wire -> new Arrival(setup, new Fields(wire)));
    if (oneByOne) {
      unlisted = step.has("unlisted") ? step.count("unlisted") : unlisted;
      listed.addAll(arrivals);
      arrivals = List.of();
    }
    return !timeline.ended();
  }

  /**
   * Returns the first tick at which there may be inputs. Advancing to an earlier one does not wait. It differs from run
   * to run, so let it change nothing that the model does.
   */
  public long aloneUntilTicks() {
    return Math.min(timeline.edge(), endTicks());
  }

  /**
   * Drives a simulator that can run until a time, to the end of the run. For each window, give it the inputs at
   * {@link Window#time} and run it to {@link Window#until}. What it does meanwhile happens at the time of its clock.
   */
  public void follow(DoubleSupplier clock, Consumer<Window> simulator) {
    follower = new Follower(this, timeline, clock, firstStop);
    follower.follow(simulator);
  }

  /** Returns the shared events that happen in this step, once for each firing. */
  public List<String> events() {
    return step.list("events", String.class::cast);
  }

  /** Returns the tickets of the offers for which there is now room. */
  public List<Long> accepted() {
    return step.list("accepted", Long.class::cast);
  }

  /** Returns the tickets of the requests for resources that are now met. */
  public List<Long> granted() {
    return step.list("granted", Long.class::cast);
  }

  /** Returns the entities that arrive in this step: by priority, then link, replica and order of sending. */
  public List<Arrival> arrivals() {
    return arrivals;
  }

  /** Takes the next arrival, for a client that joined with {@link Options#oneByOne}. */
  public Optional<Arrival> receive() {
    if (!listed.isEmpty() || unlisted == 0) {
      return Optional.ofNullable(listed.poll());
    }
    unlisted--;
    return Optional.of(new Arrival(setup, ask(new Request("receive")).object("arrival")));
  }

  /** Returns the random stream of this seed, federate and name, which is the same one at each call. */
  public RandomStream stream(String name) {
    return streams.computeIfAbsent(name, key -> new RandomStream(seed(), name() + "." + key));
  }

  /** Returns an entity of a type that the federation declares, created now. */
  public Entity entity(String type) {
    return setup.entity(type, ticks());
  }

  /** Sends an entity, to arrive after the link's travel. On a bounded link it first waits at the exit for room. */
  public void send(String exit, Entity entity) {
    tell(leaving("send", exit, entity));
  }

  /** Sends an entity to arrive at a time, at least the lookahead from now. The link cannot be bounded. */
  public void send(String exit, Entity entity, double arrival) {
    tell(leaving("send", exit, entity).with("arrival", arrival));
  }

  /** Is {@link #send(String, Entity, double)} for a time in ticks. */
  public void sendTicks(String exit, Entity entity, long arrival) {
    tell(leaving("send", exit, entity).with("arrival_ticks", arrival));
  }

  /** Asks for room, for a model that acts when the entity leaves, or may change its mind. */
  public Offer offer(String exit, Entity entity) {
    return new Offer(ask(leaving("offer", exit, entity)));
  }

  /** Sends an offer accepted in this step. Without this it leaves at the end of the step. */
  public void depart(long ticket) {
    tell(new Request("depart").with("ticket", ticket));
  }

  /** Sends an offer accepted in this step, with the entity as it is now. */
  public void depart(long ticket, Entity entity) {
    tell(new Request("depart").with("ticket", ticket).with("entity", entity.encode()));
  }

  /** Takes back an offer whose entity has not left. */
  public void withdraw(long ticket) {
    tell(new Request("withdraw").with("ticket", ticket));
  }

  /** Returns how many entities wait at an exit. */
  public int blocked(String exit) {
    return ask(new Request("blocked").with("exit", exit)).count("count");
  }

  /**
   * Promises not to use an exit before {@code quiet}. An input brings that forward to its own time plus
   * {@code reaction}. Either can be infinite. Others then wait less, and no result changes.
   */
  public void forecast(String exit, double quiet, double reaction) {
    forecastTicks(exit, toTicks(quiet), toTicks(reaction));
  }

  /** Is {@link #forecast} for times in ticks. */
  public void forecastTicks(String exit, long quiet, long reaction) {
    tell(new Request("forecast").with("exit", exit).with("quiet_ticks", quiet).with("reaction_ticks", reaction));
  }

  /** Says how many more entities fit behind an entry, not counting those on their way. */
  public void setRoom(String entry, int places) {
    tell(new Request("set_room").with("entry", entry).with("places", places));
  }

  /** Returns the entity that has waited longest for room at an entry. */
  public Optional<Waiter> waiting(String entry) {
    Fields reply = ask(new Request("waiting").with("entry", entry));
    return reply.has("waiter") ? Optional.of(new Waiter(reply.object("waiter"))) : Optional.empty();
  }

  /** Holds a place for the entity that has waited longest. */
  public void admit(String entry) {
    tell(new Request("admit").with("entry", entry));
  }

  /** Returns how many places are held for entities on their way. */
  public int reserved(String entry) {
    return ask(new Request("reserved").with("entry", entry)).count("count");
  }

  /** Makes a shared event happen in all its receivers. */
  public void fire(String event) {
    tell(new Request("fire").with("event", event));
  }

  /** Asks for units of shared resources, all at once. Returns a ticket, which comes in a later {@link #granted}. */
  public long request(Map<String, Integer> units) {
    return request(units, 0);
  }

  /** Is {@link #request(Map)} with a priority. A lower one goes first. */
  public long request(Map<String, Integer> units, double priority) {
    expectAnswer();
    return ask(new Request("request").with("units", new TreeMap<>(units)).with("priority", priority)).integer("ticket");
  }

  /** Frees the resources of a request, or gives it up. */
  public void release(long ticket) {
    tell(new Request("release").with("ticket", ticket));
  }

  /** Returns a shared variable: a Long, Double, String, Boolean or byte[], or a List or Map of these. */
  public Object read(String variable) {
    return Values.decode(ask(new Request("read").with("variable", variable)).get("value"));
  }

  /** Sets a shared variable. */
  public void write(String variable, Object value) {
    tell(new Request("write").with("variable", variable).with("value", Values.encode(value)));
  }

  /** Adds to a shared variable, losing nobody else's addition. */
  public void add(String variable, Number amount) {
    tell(new Request("add").with("variable", variable).with("amount", Values.encode(amount)));
  }

  /** Ends an entity, and gives it a row in the results under any block name. */
  public void sink(String block, Entity entity) {
    tell(new Request("sink").with("block", block).with("entity", entity.encode()));
  }

  /** Adds a span: an entity enters a block, perhaps made from parts. */
  public void trace(String block, Entity entity, Entity... parts) {
    if (traced() && (!entity.trace().equals("-") || parts.length > 0)) {
      List<String> traces = new ArrayList<>();
      for (Entity part : parts) {
        if (part != entity) {
          traces.add(part.trace());
        }
      }
      Request request = new Request("trace").with("block", block).with("entity", entity.encode()).with("parts", traces);
      entity.setTrace(ask(request).text("trace"));
    }
  }

  /** Adds figures to the results, under a block's name. One that is not finite has no value. */
  public void report(String name, Map<String, ? extends Number> values) {
    report(name, values, null);
  }

  /**
   * Adds figures to the results: under the federate's resources if the type is "resource", and else under its blocks.
   * The levels are how many entities the block held on average in equal periods of the run, for the report to draw.
   */
  public void report(String name, Map<String, ? extends Number> values, String type, double... levels) {
    Map<String, Double> known = new LinkedHashMap<>();
    values.forEach((key, value) -> known.put(key, Double.isFinite(value.doubleValue()) ? value.doubleValue() : null));
    List<Double> periods = new ArrayList<>();
    for (double level : levels) {
      periods.add(level);
    }
    timeline.tell(new Request("report").with("name", name).with("type", type).with("values", known)
        .with("levels", periods.isEmpty() ? null : periods));
  }

  /** Says, at the end, that a block waits for other blocks or exits: since a time, or infinity if it only leads there. */
  public void reportBlocked(String block, List<String> on, double since) {
    timeline.tell(new Request("report_blocked").with("block", block).with("on", on)
        .with("since", since == Double.POSITIVE_INFINITY ? null : since));
  }

  /** Leaves the run. If it is not over, the others run on. */
  public void finish() {
    if (!connection.isClosed()) {
      try {
        caughtUp(false).ask(new Request("finish").with("unreceived", listed.size()));
      } finally {
        connection.close();
      }
    }
  }

  /** Stops the whole run, for this reason. */
  public void fail(String message) {
    caughtUp(false).flush();
    connection.fail(message);
  }

  /**
   * Calls {@link #finish} if the run is over. Before that it fails the run, as it cannot tell a model that is done from
   * one that has thrown an exception: to leave early, call {@code finish} first.
   */
  @Override
  public void close() {
    if (timeline.ended() && !connection.refuses()) {
      finish();
    } else if (Connection.isCommand()) {
      timeline.flush();
      connection.close(); // the handler then shows the exit status and the stack trace
    } else {
      fail("its client was closed before the end, without finish(); if the model threw an exception, it has shown that");
    }
  }

  private Timeline caughtUp(boolean acting) {
    if (follower != null && !connection.refuses()) {
      follower.catchUp(acting);
    }
    return timeline;
  }

  private void tell(Request request) {
    caughtUp(true).tell(request);
  }

  private Fields ask(Request request) {
    return caughtUp(true).ask(request);
  }

  private Request leaving(String op, String exit, Entity entity) {
    Request request = new Request(op).with("exit", exit).with("entity", entity.encode());
    if (setup.exits.containsKey(exit) && setup.exits.get(exit).bounded()) {
      expectAnswer();
    }
    return request;
  }

  private void expectAnswer() {
    if (follower != null) {
      throw new TandemException("a model under follow() cannot wait for room or resources, as the answer could come in "
          + "mid-run; call advance with the time of its next event");
    }
    timeline.closeWindow();
  }
}
