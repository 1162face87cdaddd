import java.util.List;
import java.util.function.Supplier;
import tandem.Kind;
import tandem.jaamsim.plain.Conversion;
import tandem.jaamsim.plain.RandomCalls;
import tandem.jaamsim.plain.Terms;

/** Checks the plug-in's plain functions, and prints the length of each unit among the arguments. */
public final class PlainAnswers {
  private PlainAnswers() {}

  public static void main(String[] args) {
    expect("2.0", () -> Conversion.toFederation(120.0, 60, Kind.FLOAT));
    expect("3", () -> Conversion.toFederation(3 * 0.1, 0.1, Kind.INT));
    expect("it is not a whole number", () -> Conversion.toFederation(Math.nextUp(3.0), 1, Kind.INT));
    expect("it is too large to be exact", () -> Conversion.toFederation(1e17, 1, Kind.INT));
    expect("true", () -> Conversion.toFederation(1.0, 1, Kind.BOOL));
    expect("it is neither 0 nor 1", () -> Conversion.toFederation(2.0, 1, Kind.BOOL));
    expect("it is not a finite number", () -> Conversion.toFederation(Double.NaN, 1, Kind.FLOAT));
    expect("only one of them is text", () -> Conversion.toFederation("7", 1, Kind.INT));
    expect("JaamSim has no bytes", () -> Conversion.toFederation("", 1, Kind.BYTES));
    expect("120.0", () -> Conversion.toJaamSim(2L, 60, false));
    expect("0.0", () -> Conversion.toJaamSim(false, 1, false));
    expect("red", () -> Conversion.toJaamSim("red", 1, true));
    expect("only one of them is text", () -> Conversion.toJaamSim(1.0, 1, true));
    expect("it is too large for JaamSim to hold exactly", () -> Conversion.toJaamSim((1L << 53) + 1, 1, false));
    expect("only numbers, truth values and text can cross", () -> Conversion.toJaamSim(List.of(), 1, false));
    expect("erlang", () -> unseeded("normal(1, 2, 3) + erlang (max(1[s], 2[s]), 3)"));
    expect("discrete", () -> unseeded("discrete({1, 2}, {0.5, 0.5})"));
    expect("uniform", () -> unseeded("exponential(uniform(1, 2), 4)"));
    expect("none", () -> unseeded("exponential(1[s], 4) + \"poisson(1)\" + this.normal(1, 2) + max(1, 2)"));
    expect("true false", () -> RandomCalls.any("normal(1, 2, 3) > 0") + " " + RandomCalls.any("max(1, 2) > [normal].x(1)"));
    for (String unit : args) {
      System.out.println(Math.round(Terms.secondsIn(unit) * 1e9));
    }
  }

  private static String unseeded(String expression) {
    return RandomCalls.unseeded(expression).orElse("none");
  }

  private static void expect(String want, Supplier<Object> answer) {
    String got;
    try {
      got = String.valueOf(answer.get());
    } catch (IllegalArgumentException e) {
      got = e.getMessage();
    }
    if (!got.equals(want)) {
      throw new AssertionError("got " + got + ", want " + want);
    }
  }
}
