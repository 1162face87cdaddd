package tandem;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What a model holds between two steps, by name.
 *
 * <p>A value is null, a number, a boolean, a string, a byte[], an entity, or a collection or a map with text keys of
 * these. Whole numbers come back as Long, others as Double, a collection as a List, and a map in its order. An entity
 * that is there twice is still one entity.
 */
public final class State {
  private final Map<String, Object> values;

  /** Makes an empty one. */
  public State() {
    this(new LinkedHashMap<>());
  }

  State(Map<String, Object> values) {
    this.values = values;
  }

  Map<String, Object> values() {
    return values;
  }

  /** Adds a value, and returns the state. */
  public State put(String name, Object value) {
    values.put(name, value);
    return this;
  }

  /** Returns a value, as in {@code get("served", Long.class)}. */
  public <T> T get(String name, Class<T> type) {
    if (!values.containsKey(name)) {
      throw TandemException.unknown("saved value", name, values.keySet());
    }
    return cast(name, values.get(name), type);
  }

  /** Returns the items of a collection in a new list, as in {@code getList("queue", Entity.class)}. */
  public <T> List<T> getList(String name, Class<T> type) {
    List<T> items = new ArrayList<>();
    for (Object item : get(name, List.class)) {
      items.add(cast(name, item, type));
    }
    return items;
  }

  private static <T> T cast(String name, Object value, Class<T> type) {
    if (value != null && !type.isInstance(value)) {
      throw new TandemException(
          "the saved value " + name + " has a " + value.getClass().getSimpleName() + ", not a " + type.getSimpleName());
    }
    return type.cast(value);
  }
}
