package tandem.jaamsim.plain;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import tandem.Client;
import tandem.TandemException;

/** What the federation decides for a JaamSim model: its clock, its length and its random numbers. */
public final class Terms {
  /** JaamSim takes n steps to reach substream n, for each distribution. */
  private static final int SUBSTREAMS = 1_000_000;
  private static final Map<String, Double> SECONDS = Map.of(
      "ns nsec nanosecond nanoseconds", 1e-9, "us \u00b5s \u03bcs usec microsecond microseconds", 1e-6,
      "ms msec millisecond milliseconds", 1e-3, "s sec secs second seconds", 1.0, "m min mins minute minutes", 60.0,
      "h hr hrs hour hours", 3600.0, "d day days", 86400.0, "w wk wks week weeks", 604800.0);

  private final Client client;
  private final Consumer<String> warn;
  private final double unitSeconds;
  private final double tickSeconds;

  /** Checks that the two clocks count the same ticks. */
  public Terms(Client client, double tickSeconds, Consumer<String> warn) {
    this.client = client;
    this.warn = warn;
    this.tickSeconds = tickSeconds;
    unitSeconds = secondsIn(client.unit());
    if (Math.abs(tickSeconds * client.ticksPerUnit() / unitSeconds - 1) > 1e-9) {
      String theirs = plainly(unitSeconds / client.ticksPerUnit());
      throw new TandemException("JaamSim's TickLength is " + plainly(tickSeconds) + " s and the federation's tick is "
          + theirs + " s, so they would round times differently; set time.ticks_per_unit to "
          + plainly(unitSeconds / tickSeconds) + ", or TickLength to " + theirs + " s");
    }
    if (client.startTicks() > 0) {
      throw new TandemException("a JaamSim model starts at time 0, so it cannot be a replica that joins later");
    }
  }

  /** Returns the length of a federation's unit. */
  public static double secondsIn(String unit) {
    return SECONDS.entrySet().stream()
        .filter(known -> List.of(known.getKey().split(" ")).contains(unit.toLowerCase(Locale.ROOT)))
        .findAny().map(Map.Entry::getValue).orElseThrow(() -> new TandemException(
            "JaamSim counts seconds, so time.unit must be ns, us, ms, s, min, h, d or weeks, and not \"" + unit + "\""));
  }

  private static String plainly(double number) {
    return new BigDecimal(number, new MathContext(12)).stripTrailingZeros().toPlainString();
  }

  /** Returns the length of the federation's unit. */
  public double unitSeconds() {
    return unitSeconds;
  }

  /** Returns the InitializationDuration to use in place of the model's own, in seconds. */
  public double initialization(double own) {
    return duration("InitializationDuration", own, "time.warmup", client.warmupTicks());
  }

  /** Returns the RunDuration to use in place of the model's own, in seconds. */
  public double runDuration(double own) {
    return duration("RunDuration", own, "time.end less time.warmup", client.endTicks() - client.warmupTicks());
  }

  private double duration(String keyword, double own, String key, long ticks) {
    if (Math.round(own / tickSeconds) != ticks) {
      String unit = " " + client.unit();
      warn.accept("JaamSim's " + keyword + " of " + plainly(own / unitSeconds) + unit + " gives way to " + key
          + ", which is " + plainly((double) ticks / client.ticksPerUnit()) + unit);
    }
    return ticks * tickSeconds;
  }

  /** Returns the GlobalSubstreamSeed. Seed n gives JaamSim's own replication n, and each further replica other numbers. */
  public int substream(boolean modelHasItsOwn) {
    if (modelHasItsOwn) {
      warn.accept("JaamSim's GlobalSubstreamSeed gives way to the federation's seed");
    }
    if (client.replica() > 0) {
      return client.stream("substream").nextInt(SUBSTREAMS);
    }
    int substream = Math.floorMod(client.seed(), SUBSTREAMS);
    if (substream != client.seed()) {
      warn.accept("JaamSim takes seeds from 0 to " + (SUBSTREAMS - 1) + ", so seed " + client.seed()
          + " gives it the numbers of seed " + substream);
    }
    return substream;
  }
}
