package tandem.jaamsim.plain;

import tandem.Kind;

/**
 * Converts values. JaamSim has only strings, and doubles in SI units. The factor is the size in SI of the unit in which
 * the federation counts. A value that would not survive throws an IllegalArgumentException, which says why.
 */
public final class Conversion {
  private static final long MOST_EXACT = 1L << 53;

  private Conversion() {}

  /** Converts a Double or a String to a kind of the federation. */
  public static Object toFederation(Object value, double factor, Kind kind) {
    require(kind != Kind.BYTES, "JaamSim has no bytes");
    require(value instanceof String == (kind == Kind.STRING), "only one of them is text");
    if (kind == Kind.STRING) {
      return value;
    }
    double number = (Double) value / factor;
    require(Double.isFinite(number), "it is not a finite number");
    if (kind == Kind.BOOL) {
      require(number == 0 || number == 1, "it is neither 0 nor 1");
      return number == 1;
    } else if (kind == Kind.INT) {
      double whole = Math.rint(number);
      // A change of unit may cost the last bits.
      require(Math.abs(number - whole) <= (factor == 1 ? 0 : 4 * Math.ulp(whole)), "it is not a whole number");
      require(Math.abs(whole) <= MOST_EXACT, "it is too large to be exact");
      return (long) whole;
    }
    return number;
  }

  /** Converts a value of the federation to a String if text is wanted, and else to a Double. */
  public static Object toJaamSim(Object value, double factor, boolean text) {
    require(value instanceof String || value instanceof Number || value instanceof Boolean,
        "only numbers, truth values and text can cross");
    require(value instanceof String == text, "only one of them is text");
    if (value instanceof Boolean) {
      require(factor == 1, "a truth value has no unit");
      return (Boolean) value ? 1.0 : 0.0;
    } else if (value instanceof Long) {
      require((Long) value >= -MOST_EXACT && (Long) value <= MOST_EXACT, "it is too large for JaamSim to hold exactly");
    }
    return text ? value : (Object) (((Number) value).doubleValue() * factor);
  }

  private static void require(boolean holds, String reason) {
    if (!holds) {
      throw new IllegalArgumentException(reason);
    }
  }
}
