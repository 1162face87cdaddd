package tandem;

import java.util.List;

/** A step, and the stretch after it in which nothing comes. */
public final class Window {
  private final List<String> events;
  private final List<Arrival> arrivals;
  private final double time;
  private final double until;

  Window(List<String> events, List<Arrival> arrivals, double time, double until) {
    this.events = events;
    this.arrivals = arrivals;
    this.time = time;
    this.until = until;
  }

  /** Returns the shared events that happen at its time. */
  public List<String> events() {
    return events;
  }

  /** Returns the entities that arrive at its time. */
  public List<Arrival> arrivals() {
    return arrivals;
  }

  /** Returns the time of the inputs. */
  public double time() {
    return time;
  }

  /** Returns the time to which the simulator can run, its events included. */
  public double until() {
    return until;
  }
}
