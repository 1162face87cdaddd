package tandem;

/** An entry. */
public final class EntryInfo {
  private final boolean bounded;

  EntryInfo(Fields wire) {
    bounded = wire.flag("bounded");
  }

  /** Returns whether any link to it is bounded. */
  public boolean bounded() {
    return bounded;
  }
}
