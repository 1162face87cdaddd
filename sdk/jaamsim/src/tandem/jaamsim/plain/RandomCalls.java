package tandem.jaamsim.plain;

import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds the random functions in an expression. */
public final class RandomCalls {
  /** How many arguments each takes before its seed. */
  private static final Map<String, Integer> PARAMETERS = Map.ofEntries(
      Map.entry("beta", 3), Map.entry("binomial", 2), Map.entry("continuous", 2), Map.entry("discrete", 2),
      Map.entry("discreteUniform", 2), Map.entry("erlang", 2), Map.entry("exponential", 1), Map.entry("gamma", 2),
      Map.entry("geometric", 1), Map.entry("loglogistic", 2), Map.entry("lognormal", 3), Map.entry("negativeBinomial", 2),
      Map.entry("normal", 2), Map.entry("poisson", 1), Map.entry("triangular", 3), Map.entry("uniform", 2),
      Map.entry("weibull", 2));
  private static final Pattern CALL = Pattern.compile("(?<![\\w.])(\\w+)\\s*\\(");
  /** Strings, comments, names in brackets and a lambda's parameters, whose commas divide no arguments. */
  private static final Pattern INERT = Pattern.compile("\"[^\"]*\"|#[^#]*#|\\[[^\\]]*\\]|\\|\\s*\\w[\\w\\s,]*\\|");

  private RandomCalls() {}

  /** Returns the first that has no seed. JaamSim gives it the lowest free stream, which a split changes. */
  public static Optional<String> unseeded(String expression) {
    String code = INERT.matcher(expression).replaceAll(" ");
    for (Matcher call = CALL.matcher(code); call.find(); ) {
      if (PARAMETERS.getOrDefault(call.group(1), 0) == countArguments(code, call.end())) {
        return Optional.of(call.group(1));
      }
    }
    return Optional.empty();
  }

  /** Returns whether it calls any random function, with a seed or without. */
  public static boolean any(String expression) {
    return CALL.matcher(INERT.matcher(expression).replaceAll(" ")).results()
        .anyMatch(call -> PARAMETERS.containsKey(call.group(1)));
  }

  private static int countArguments(String code, int start) {
    int count = 1;
    for (int i = start, depth = 0; i < code.length() && depth >= 0; i++) {
      char c = code.charAt(i);
      depth += "({".indexOf(c) >= 0 ? 1 : ")}".indexOf(c) >= 0 ? -1 : 0;
      count += c == ',' && depth == 0 ? 1 : 0;
    }
    return count;
  }
}
