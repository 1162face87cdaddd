package tandem.jaamsim;

import com.jaamsim.basicsim.Entity;
import com.jaamsim.events.EventManager;
import com.jaamsim.events.ProcessTarget;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import tandem.TandemException;
import tandem.jaamsim.plain.Agenda;

/** JaamSim's list of events. */
final class Events implements Agenda {
  // JaamSim's only public way to its next event is to describe every one.
  private static final MethodHandle FIRST_TICK;

  static {
    try {
      Field tree = EventManager.class.getDeclaredField("eventTree");
      Method first = tree.getType().getDeclaredMethod("getNextNode");
      Field tick = first.getReturnType().getDeclaredField("schedTick");
      tree.setAccessible(true);
      first.setAccessible(true);
      tick.setAccessible(true);
      MethodHandles.Lookup lookup = MethodHandles.lookup();
      MethodHandle firstNode = MethodHandles.filterReturnValue(lookup.unreflectGetter(tree), lookup.unreflect(first));
      FIRST_TICK = MethodHandles.filterReturnValue(firstNode, lookup.unreflectGetter(tick));
    } catch (ReflectiveOperationException e) {
      throw new TandemException("this version of JaamSim keeps its events in a way that Tandem does not know: " + e);
    }
  }

  private final EventManager manager;

  Events(EventManager manager) {
    this.manager = manager;
  }

  static ProcessTarget target(String description, Runnable action) {
    return new ProcessTarget() {
      @Override
      public String getDescription() {
        return description;
      }

      @Override
      public void process() {
        action.run();
      }
    };
  }

  @Override
  public long now() {
    return manager.getTicks();
  }

  @Override
  public long nextEvent() {
    try {
      return (long) FIRST_TICK.invokeExact(manager); // the end of the run is always there
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void schedule(long tick, boolean beforeOwnWork, Runnable event) {
    int priority = beforeOwnWork ? Entity.PRI_HIGHEST : Entity.PRI_NORMAL;
    EventManager.scheduleTicks(tick - now(), priority, Entity.EVT_FIFO, target("Tandem.input", event), null);
  }
}
