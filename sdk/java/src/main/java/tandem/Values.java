package tandem;

import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The values of variables, and their forms on the wire. */
final class Values {
  private Values() {}

  /** Returns a small number as a Long or a Double, and anything else as it is. */
  static Object widen(Object value) {
    if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      return ((Number) value).longValue();
    } else if (value instanceof Float) {
      return ((Float) value).doubleValue();
    }
    return value;
  }

  static Object encode(Object given) {
    Object value = widen(given);
    if (value instanceof byte[]) {
      return Map.of("$bytes", value);
    } else if (value instanceof Collection) {
      return eachItem(value, Values::encode);
    } else if (value instanceof Map) {
      Map<String, Object> entries = eachEntry(value, Values::encode);
      return isMarked(entries) ? Map.of("$map", entries) : entries;
    } else if (isScalar(value)) {
      return value;
    }
    throw new TandemException("a variable cannot hold a " + value.getClass().getName());
  }

  static Object decode(Object wire) {
    if (wire instanceof List) {
      return eachItem(wire, Values::decode);
    } else if (!(wire instanceof Map)) {
      return wire;
    }
    Map<?, ?> entries = (Map<?, ?>) wire;
    if (isMarked(entries) && entries.containsKey("$bytes")) {
      return Base64.getDecoder().decode((String) entries.get("$bytes"));
    }
    return eachEntry(isMarked(entries) ? entries.get("$map") : entries, Values::decode);
  }

  static boolean isScalar(Object value) {
    return value == null || value instanceof Long || value instanceof Double || value instanceof String
        || value instanceof Boolean;
  }

  private static boolean isMarked(Map<?, ?> entries) {
    return entries.size() == 1 && (entries.containsKey("$bytes") || entries.containsKey("$map"));
  }

  static List<Object> eachItem(Object collection, UnaryOperator<Object> convert) {
    List<Object> items = new ArrayList<>();
    ((Collection<?>) collection).forEach(item -> items.add(convert.apply(item)));
    return items;
  }

  static Map<String, Object> eachEntry(Object map, UnaryOperator<Object> convert) {
    Map<String, Object> entries = new LinkedHashMap<>();
    ((Map<?, ?>) map).forEach((key, item) -> {
      if (!(key instanceof String)) {
        throw new TandemException("the keys of a map must be text, and " + key + " is not");
      }
      entries.put((String) key, convert.apply(item));
    });
    return entries;
  }
}
