package tandem;

/** An exit, and the link that starts there. */
public final class ExitInfo {
  private final String entity;
  private final boolean bounded;
  private final double lookahead;
  private final long lookaheadTicks;

  ExitInfo(Fields wire) {
    entity = wire.text("entity");
    bounded = wire.flag("bounded");
    lookahead = wire.number("lookahead");
    lookaheadTicks = wire.integer("lookahead_ticks");
  }

  /** Returns the entity type that the link carries. */
  public String entity() {
    return entity;
  }

  /** Returns whether an entity must wait for room. */
  public boolean bounded() {
    return bounded;
  }

  /** Returns the least time that an entity spends on the link. */
  public double lookahead() {
    return lookahead;
  }

  /** Returns the lookahead, exactly. */
  public long lookaheadTicks() {
    return lookaheadTicks;
  }
}
