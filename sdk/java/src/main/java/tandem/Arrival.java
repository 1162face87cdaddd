package tandem;

import java.util.Map;

/** An entity that has come over a link. */
public final class Arrival {
  private final String entry;
  private final String from;
  private final Entity entity;

  Arrival(Setup setup, Fields wire) {
    entry = wire.text("entry");
    from = wire.text("from");
    entity = Entity.decode(setup, wire.object("entity"));
  }

  /** Returns the entry by which it came. */
  public String entry() {
    return entry;
  }

  /** Returns the federate that sent it. */
  public String from() {
    return from;
  }

  /** Returns the entity. */
  public Entity entity() {
    return entity;
  }

  Map<String, Object> encode() {
    return Map.of("entry", entry, "from", from, "entity", entity.encode());
  }
}
