package tandem.jaamsim.plain;

/** A simulator's clock and list of events, in the federation's ticks. */
public interface Agenda {
  /** Returns the time. */
  long now();

  /** Returns the time of the earliest event. */
  long nextEvent();

  /** Adds an event, before the model's own work of that tick or else after it. */
  void schedule(long tick, boolean beforeOwnWork, Runnable event);
}
