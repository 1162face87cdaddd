package tandem;

/** An entity that waits for room. Lower values of its time, microstep and order, in turn, have the better claim. */
public final class Waiter {
  private final double since;
  private final long sinceTicks;
  private final long microstep;
  private final int order;

  Waiter(Fields wire) {
    since = wire.number("since");
    sinceTicks = wire.integer("since_ticks");
    microstep = wire.integer("microstep");
    order = wire.count("order");
  }

  /** Returns when it became blocked. */
  public double since() {
    return since;
  }

  /** Returns when it became blocked, exactly. */
  public long sinceTicks() {
    return sinceTicks;
  }

  /** Returns the round of that instant. */
  public long microstep() {
    return microstep;
  }

  /** Returns a number that rises with the link, and then with the replica. */
  public int order() {
    return order;
  }
}
