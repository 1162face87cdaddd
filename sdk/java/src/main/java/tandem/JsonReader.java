package tandem;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads JSON. A number with a point or an exponent is a Double, and any other a Long. */
final class JsonReader {
  private final String text;
  private int at;

  private JsonReader(String text) {
    this.text = text;
  }

  static Fields read(String text) {
    try {
      return new Fields((Map<?, ?>) new JsonReader(text).value());
    } catch (IndexOutOfBoundsException | NumberFormatException | ClassCastException e) {
      throw new TandemException("this is not the JSON of a gateway: " + text.substring(0, Math.min(text.length(), 200)));
    }
  }

  private Object value() {
    if (take('{')) {
      Map<String, Object> map = new LinkedHashMap<>();
      for (; !take('}'); take(',')) {
        String key = (String) value();
        take(':');
        map.put(key, value());
      }
      return map;
    } else if (take('[')) {
      List<Object> list = new ArrayList<>();
      for (; !take(']'); take(',')) {
        list.add(value());
      }
      return list;
    }
    return take('"') ? string() : word();
  }

  private boolean take(char wanted) {
    while (text.charAt(at) <= ' ') {
      at++;
    }
    boolean found = text.charAt(at) == wanted;
    at += found ? 1 : 0;
    return found;
  }

  private String string() {
    StringBuilder out = new StringBuilder();
    for (char c = text.charAt(at++); c != '"'; c = text.charAt(at++)) {
      if (c != '\\') {
        out.append(c);
      } else if (text.charAt(at++) == 'u') {
        out.append((char) Integer.parseInt(text, at, at + 4, 16));
        at += 4;
      } else {
        out.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(text.charAt(at - 1))));
      }
    }
    return out.toString();
  }

  private Object word() {
    int start = at;
    boolean whole = true;
    for (char c = text.charAt(at); c > ' ' && c != ',' && c != '}' && c != ']'; c = text.charAt(++at)) {
      whole &= c == '-' || c >= '0' && c <= '9';
    }
    if (whole) {
      return Long.parseLong(text, start, at, 10);
    }
    String word = text.substring(start, at);
    switch (word) {
      case "null":
        return null;
      case "true":
      case "false":
        return Boolean.valueOf(word);
      default:
        return Double.valueOf(word);
    }
  }
}
