package tandem;

import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * One thing that moves through the models. It has the attributes that the federation file declares, which start as 0,
 * empty or false. Any other name, or a value of another kind, throws a {@link TandemException}.
 */
public final class Entity {
  private final EntityType type;
  private final long ticksPerUnit;
  private final Map<String, Object> attributes = new LinkedHashMap<>();
  private long createdTicks;
  private String trace = "";

  Entity(EntityType type, long ticksPerUnit, long createdTicks) {
    this.type = type;
    this.ticksPerUnit = ticksPerUnit;
    this.createdTicks = createdTicks;
    type.attributes().forEach((name, kind) -> attributes.put(name, kind.zero()));
  }

  static Entity decode(Setup setup, Fields wire) {
    Entity entity = setup.entity(wire.text("type"), wire.integer("created_ticks"));
    Fields given = wire.object("attributes");
    entity.type.attributes().forEach((name, kind) ->
        entity.set(name, kind == Kind.BYTES ? Base64.getDecoder().decode(given.text(name)) : given.get(name)));
    return wire.has("trace") ? entity.setTrace(wire.text("trace")) : entity;
  }

  Map<String, Object> encode() {
    Map<String, Object> wire = new LinkedHashMap<>();
    wire.put("type", type.name());
    wire.put("created_ticks", createdTicks);
    wire.put("attributes", attributes);
    if (!trace.isEmpty()) {
      wire.put("trace", trace);
    }
    return wire;
  }

  /** Returns its type. */
  public EntityType type() {
    return type;
  }

  /** Returns when it was created. */
  public double created() {
    return (double) createdTicks / ticksPerUnit;
  }

  /** Returns when it was created, exactly. */
  public long createdTicks() {
    return createdTicks;
  }

  /** Sets when it was created, as for one that is made of older parts, and returns the entity. */
  public Entity setCreatedTicks(long ticks) {
    createdTicks = ticks;
    return this;
  }

  /** Returns the W3C traceparent of its latest span, "-" if it is not sampled, or "" if it is new. */
  public String trace() {
    return trace;
  }

  /** Gives it the trace of an entity that it stands for, and returns it. */
  public Entity setTrace(String traceparent) {
    trace = traceparent;
    return this;
  }

  /** Sets an attribute, and returns the entity. */
  public Entity set(String attribute, Object value) {
    Kind kind = type.kind(attribute);
    Object converted = kind.convert(value);
    if (converted == null) {
      throw new TandemException(
          "attribute " + attribute + " of " + type.name() + " cannot be " + value + ": it must be " + kind.wanted());
    }
    attributes.put(attribute, converted);
    return this;
  }

  /** Returns an attribute of any kind: a Long, Double, String, Boolean or byte[]. */
  public Object get(String attribute) {
    type.kind(attribute);
    return attributes.get(attribute);
  }

  private Object get(String attribute, Kind wanted) {
    Kind kind = type.kind(attribute);
    if (kind != wanted) {
      throw new TandemException("attribute " + attribute + " of " + type.name() + " is " + kind + ", not " + wanted);
    }
    return attributes.get(attribute);
  }

  /** Returns an {@code int} attribute. */
  public long getLong(String attribute) {
    return (Long) get(attribute, Kind.INT);
  }

  /** Returns a {@code float} attribute. */
  public double getDouble(String attribute) {
    return (Double) get(attribute, Kind.FLOAT);
  }

  /** Returns a {@code string} attribute. */
  public String getString(String attribute) {
    return (String) get(attribute, Kind.STRING);
  }

  /** Returns a {@code bool} attribute. */
  public boolean getBoolean(String attribute) {
    return (Boolean) get(attribute, Kind.BOOL);
  }

  /** Returns a {@code bytes} attribute. */
  public byte[] getBytes(String attribute) {
    return (byte[]) get(attribute, Kind.BYTES);
  }

  /** Returns another entity that is like this one. */
  public Entity copy() {
    Entity twin = new Entity(type, ticksPerUnit, createdTicks).setTrace(trace);
    attributes.forEach((name, value) -> twin.set(name, value instanceof byte[] ? ((byte[]) value).clone() : value));
    return twin;
  }

  @Override
  public String toString() {
    return type.name() + attributes + " created at " + created();
  }
}
