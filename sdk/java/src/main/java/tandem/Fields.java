package tandem;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** A JSON object that has been read. */
final class Fields {
  static final Fields NONE = new Fields(Map.of());

  private final Map<?, ?> map;

  Fields(Object map) {
    this.map = (Map<?, ?>) map;
  }

  boolean has(String key) {
    return map.get(key) != null;
  }

  Object get(String key) {
    return map.get(key);
  }

  String text(String key) {
    return (String) map.get(key);
  }

  long integer(String key) {
    return (Long) map.get(key);
  }

  int count(String key) {
    return Math.toIntExact(integer(key));
  }

  double number(String key) {
    return ((Number) map.get(key)).doubleValue();
  }

  boolean flag(String key) {
    return Boolean.TRUE.equals(map.get(key));
  }

  Fields object(String key) {
    return new Fields(map.get(key));
  }

  List<Fields> objects(String key) {
    return list(key, Fields::new);
  }

  /** A list that is left out is empty. */
  <T> List<T> list(String key, Function<Object, T> convert) {
    List<?> items = (List<?>) map.get(key);
    if (items == null || items.isEmpty()) {
      return List.of();
    }
    List<T> converted = new ArrayList<>(items.size());
    for (Object item : items) {
      converted.add(convert.apply(item));
    }
    return Collections.unmodifiableList(converted);
  }
}
