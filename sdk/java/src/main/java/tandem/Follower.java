package tandem;

import java.util.function.Consumer;
import java.util.function.DoubleSupplier;

/** Gives windows to a simulator that can run until a time, and lets its requests happen at the time of its clock. */
final class Follower {
  private static final long STRIDE_NANOSECONDS = 10_000_000;

  private final Client client;
  private final Timeline timeline;
  private final DoubleSupplier clock;
  private final long perUnit;
  private final long end;
  private long stop;
  private boolean running;

  Follower(Client client, Timeline timeline, DoubleSupplier clock, long firstStop) {
    this.client = client;
    this.timeline = timeline;
    this.clock = clock;
    perUnit = client.ticksPerUnit();
    end = client.endTicks();
    stop = firstStop;
  }

  void follow(Consumer<Window> simulator) {
    long stride = Math.min(perUnit, end);
    while (client.advanceTicks(stop)) {
      long now = timeline.ticks();
      // In strides, or others would hear nothing until something left.
      stop = Math.max(now + Math.min(timeline.edge() - now, stride), now + 1);
      double time = Math.max((double) now / perUnit, clock.getAsDouble());
      long began = System.nanoTime();
      running = true;
      simulator.accept(new Window(client.events(), client.arrivals(), time, Math.max(lastTime(), time)));
      running = false;
      stride = System.nanoTime() - began > STRIDE_NANOSECONDS ? Math.max(1, stride / 2) : Math.min(2 * stride, end);
    }
  }

  /** Returns the last that is rounded to a tick before the stop. */
  private double lastTime() {
    if (stop >= end) {
      return Math.nextDown((double) end / perUnit);
    }
    double time = Math.nextUp((stop - 0.5) / perUnit);
    while (Timeline.round(time * perUnit) >= stop) {
      time = Math.nextDown(time);
    }
    return time;
  }

  void catchUp(boolean acting) {
    long due = running ? Math.min(Timeline.round(clock.getAsDouble() * perUnit), end - 1) : 0;
    if (timeline.ticks() < due && due < stop) {
      timeline.advance(due);
    } else if (timeline.ticks() < due && acting) {
      throw new TandemException("at " + clock.getAsDouble() + " it has run past its window");
    }
  }
}
