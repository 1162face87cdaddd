package tandem;

/** An entity for which room has been asked. */
public final class Offer {
  private final long ticket;
  private final boolean accepted;

  Offer(Fields wire) {
    ticket = wire.integer("ticket");
    accepted = wire.flag("accepted");
  }

  /** Returns the ticket that names it. */
  public long ticket() {
    return ticket;
  }

  /** Returns whether there is room now. If not, the ticket comes in a later {@link Client#accepted}. */
  public boolean accepted() {
    return accepted;
  }
}
