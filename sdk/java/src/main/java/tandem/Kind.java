package tandem;

import java.util.Locale;

/** What an attribute holds. */
public enum Kind {
  /** A {@code long}. */
  INT(0L, "a whole number of 64 bits"),
  /** A finite {@code double}. */
  FLOAT(0.0, "a finite number"),
  /** A {@code String}. */
  STRING("", "text"),
  /** A {@code boolean}. */
  BOOL(false, "true or false"),
  /** A {@code byte[]}. */
  BYTES(new byte[0], "bytes");

  private final Object zero;
  private final String wanted;

  Kind(Object zero, String wanted) {
    this.zero = zero;
    this.wanted = wanted;
  }

  Object zero() {
    return zero;
  }

  String wanted() {
    return wanted;
  }

  /** Returns a value as this kind holds it, or null if it is not of the kind. */
  Object convert(Object given) {
    Object value = Values.widen(given);
    if (value instanceof Double) {
      double number = (Double) value;
      if (this == INT && number == Math.rint(number) && number >= -0x1p63 && number < 0x1p63) {
        return (long) number;
      }
      return this == FLOAT && Double.isFinite(number) ? value : null;
    } else if (value instanceof Long && this == FLOAT) {
      return ((Long) value).doubleValue();
    }
    return zero.getClass().isInstance(value) ? value : null;
  }

  /** Returns its name in a federation file. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
