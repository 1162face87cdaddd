package tandem;

import java.util.Base64;
import java.util.Map;

/** Writes JSON. Bytes become base64. */
final class JsonWriter {
  private JsonWriter() {}

  static StringBuilder write(StringBuilder out, Object value) {
    if (value == null || value instanceof Boolean || value instanceof Long || value instanceof Integer) {
      return out.append(value);
    } else if (value instanceof Double) {
      if (!Double.isFinite((Double) value)) {
        throw new TandemException(value + " cannot be sent, as it is not a finite number");
      }
      return out.append(value);
    } else if (value instanceof String) {
      return text(out, (String) value);
    } else if (value instanceof byte[]) {
      return text(out, Base64.getEncoder().encodeToString((byte[]) value));
    } else if (value instanceof Map) {
      out.append('{');
      ((Map<?, ?>) value).forEach((key, item) -> write(text(out, (String) key).append(':'), item).append(','));
      return end(out, '}');
    }
    out.append('[');
    ((Iterable<?>) value).forEach(item -> write(out, item).append(','));
    return end(out, ']');
  }

  private static StringBuilder end(StringBuilder out, char bracket) {
    if (out.charAt(out.length() - 1) == ',') {
      out.setLength(out.length() - 1);
    }
    return out.append(bracket);
  }

  private static StringBuilder text(StringBuilder out, String text) {
    out.append('"');
    for (int i = 0; i < text.length(); ) {
      int point = text.codePointAt(i);
      i += Character.charCount(point);
      if (point == '"' || point == '\\') {
        out.append('\\').append((char) point);
      } else if (point < ' ') {
        out.append(point < 16 ? "\\u000" : "\\u00").append(Integer.toHexString(point));
      } else if (point >= Character.MIN_SURROGATE && point <= Character.MAX_SURROGATE) {
        throw new TandemException("a text with half of a surrogate pair cannot be sent");
      } else {
        out.appendCodePoint(point);
      }
    }
    return out.append('"');
  }
}
