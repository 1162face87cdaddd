package tandem;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongFunction;

/** Where a client stands in time, how far it may go without asking, and its requests in their order. */
final class Timeline {
  // Telling the handler of some steps costs about this many nanoseconds, and not telling it leaves others behind.
  // Their sum is least if the period is the geometric mean of that cost and the time that the window will take.
  private static final double COST = 1e6;
  private static final double LONGEST_PERIOD = 250e6;
  private static final int MOST_UNSENT = 1 << 17;

  private final Connection connection;
  private final LongFunction<String> save;
  private final double cost;
  private final Deque<Fields> ahead = new ArrayDeque<>();
  private long ticks;
  private long microstep;
  private int replicas;
  private boolean ended;
  private long until;
  private long edge;
  /** Whether the move to this step is unsaid. It matters only if something happens in the step. */
  private boolean untold;
  private long openingTick;
  private long openedAt;
  private long flushAt;

  /** The function returns the state of a model that waits for a step at some tick. */
  Timeline(Connection connection, Fields hello, LongFunction<String> save) {
    this.connection = connection;
    this.save = save;
    // With no exits, it is unlikely that anyone is waiting for it.
    cost = hello.objects("exits").isEmpty() ? LONGEST_PERIOD / 2 : COST;
    moveTo(hello);
  }

  /** Rounds halves up, as the rest of the federation does. */
  static long round(double ticks) {
    if (Double.isNaN(ticks)) {
      throw new TandemException("a time cannot be NaN");
    }
    return ticks > 0x1p62 ? Client.NEVER : Math.round(ticks);
  }

  long ticks() {
    return ticks;
  }

  long microstep() {
    return microstep;
  }

  int replicas() {
    return replicas;
  }

  boolean ended() {
    return ended;
  }

  /** The first tick that has inputs, or lies outside the window. */
  long edge() {
    return edge;
  }

  /** Goes to the model's next event, or to earlier inputs, and returns the step. */
  Fields advance(long due) {
    Fields step = Fields.NONE;
    if (ticks < due && due < edge) {
      ticks = due;
      untold = true;
    } else if (ticks < due && !ahead.isEmpty()) {
      step = ahead.remove();
      ticks = edge;
      untold = false;
      findEdge();
      connection.write(new Request("move").with("ticks", due).line());
    } else {
      return waitForStep(due);
    }
    microstep = 0;
    if (System.nanoTime() - flushAt > 0) {
      keepUp();
    }
    return step;
  }

  private Fields waitForStep(long due) {
    untold &= due <= ticks; // only then must the handler know the time
    Fields step = ask(new Request("advance").with("ticks", due));
    while (step.has("save")) {
      step = ask(new Request("save").with("state", save.apply(due)).with("ticks", ticks));
    }
    moveTo(step);
    ended = step.flag("ended");
    until = step.integer("horizon_ticks");
    ahead.clear();
    ahead.addAll(step.objects("ahead"));
    findEdge();
    openingTick = ticks;
    openedAt = System.nanoTime();
    flushAt = openedAt + (long) (2 * cost);
    return step;
  }

  private void moveTo(Fields step) {
    ticks = step.integer("ticks");
    microstep = step.integer("microstep");
    replicas = step.count("replicas");
  }

  private void findEdge() {
    edge = ahead.isEmpty() ? until : ahead.element().integer("ticks");
  }

  /** Allows for an answer, which the window did not. */
  void closeWindow() {
    until = 0;
    ahead.clear();
    findEdge();
  }

  /** Sends a request that has no reply, in due course. */
  void tell(Request request) {
    write(request.withSource().line());
    if (ended || connection.unsent() > MOST_UNSENT) {
      connection.flush();
    }
  }

  /** Sends a request, and waits for its reply. */
  Fields ask(Request request) {
    write(request.line());
    connection.flush();
    return connection.reply();
  }

  private void write(String line) {
    if (untold) {
      connection.write(new Request("move").with("ticks", ticks).line());
      untold = false;
    }
    connection.write(line);
  }

  /** Lets the handler catch up. */
  void flush() {
    if (!connection.refuses()) {
      write("");
      connection.flush();
    }
  }

  private void keepUp() {
    write("");
    connection.flush();
    connection.check();
    long now = System.nanoTime();
    double spent = now - openedAt;
    double share = (double) (ticks - openingTick) / (until - openingTick);
    // An early guess is a poor one, so it may at most double the time.
    flushAt = now + (long) Math.min(Math.min(Math.sqrt(cost * spent / share), spent), LONGEST_PERIOD);
  }
}
