package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.EntContainer;
import com.jaamsim.ProcessFlow.SimEntity;
import com.jaamsim.Samples.SampleInput;
import com.jaamsim.basicsim.ErrorException;
import com.jaamsim.events.EventManager;
import com.jaamsim.input.AttributeHandle;
import com.jaamsim.input.ValueHandle;
import com.jaamsim.states.StateRecord;
import com.jaamsim.units.TimeUnit;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import tandem.Client;
import tandem.Entity;
import tandem.EntityType;

/** Turns the entities at one object into the federation's, and back. */
final class Crossing {
  static final String AGE_HELP = "The entity's age, by default its TotalTime. An assembly may be as old as its oldest part.";
  /** The state in which an entity has spent its time in other federates. That is how its TotalTime stays its age. */
  private static final String ELSEWHERE = "Elsewhere";
  /** Keyed by that state's record, which is new for each arrival, where JaamSim uses the entity itself again. */
  private static final Map<StateRecord, String> TRACES = new WeakHashMap<>();

  private final DisplayEntity owner;
  private final Units units;
  private final SampleInput age;
  private final Set<Object> checked = new HashSet<>();
  private DisplayEntity last;

  /** The age is null where entities only come in. */
  Crossing(DisplayEntity owner, Units units, SampleInput age) {
    this.owner = owner;
    this.units = units;
    this.age = age;
  }

  static SampleInput newAgeInput() {
    SampleInput input = new SampleInput("Age", "Options", Double.NaN);
    input.setUnitType(TimeUnit.class);
    input.setValidRange(0, Double.POSITIVE_INFINITY);
    input.setDefaultText("this.obj.TotalTime");
    return input;
  }

  void unpack(Entity from, SimEntity to) {
    for (String attribute : from.type().attributes().keySet()) {
      try {
        units.assign(to, attribute, from.get(attribute));
      } catch (IllegalArgumentException e) {
        throw mismatch(to, from, attribute, e);
      }
    }
    to.addState(ELSEWHERE);
    to.getState(ELSEWHERE).addTicks(EventManager.simTicks() - from.createdTicks());
    if (!from.trace().isEmpty()) {
      TRACES.put(to.getState(ELSEWHERE), from.trace());
    }
  }

  Entity pack(DisplayEntity leaving, Client client, String type) {
    if (!(leaving instanceof SimEntity)) {
      owner.error("%s must be a SimEntity to leave the model, as no other knows its age", leaving);
    } else if (leaving instanceof EntContainer && ((EntContainer) leaving).getCount(null) > 0) {
      owner.error("%s holds other entities, which cannot leave the model with it; unpack it first", leaving);
    }
    SimEntity from = (SimEntity) leaving;
    double now = EventManager.simSeconds();
    double seconds = age.isDefault() ? from.getTotalTime(now) : age.getNextSample(owner, now);
    Entity to = client.entity(type).setTrace(TRACES.getOrDefault(from.getState(ELSEWHERE), ""));
    to.setCreatedTicks(to.createdTicks() - EventManager.current().secondsToNearestTick(seconds));
    to.type().attributes().forEach((attribute, kind) -> {
      try {
        to.set(attribute, units.toFederation(Units.attribute(from, attribute), kind));
      } catch (IllegalArgumentException e) {
        throw mismatch(from, to, attribute, e);
      }
    });
    if (checked.add(prototype(from))) {
      warnOfLosses(from, to.type());
    }
    if (!from.getPresentState(now).equals(from.getInitialState()) && checked.add(StateRecord.class)) {
      Session.warn("the State " + from.getPresentState(now) + " of JaamSim's " + prototype(from) + " is lost at " + owner
          + "; if the receiver needs it, put it in a string attribute");
    }
    return to;
  }

  /** Destroys an entity once the next has come, as JaamSim's sink does, since expressions may still name it. */
  void discard(DisplayEntity entity) {
    if (last != null) {
      last.dispose();
    }
    last = entity;
    entity.setShow(false);
  }

  private void warnOfLosses(SimEntity from, EntityType type) {
    for (ValueHandle output : from.getAllOutputs()) {
      if (output instanceof AttributeHandle && !type.attributes().containsKey(output.getName())) {
        Session.warn("attribute " + output.getName() + " of JaamSim's " + prototype(from) + " is lost at " + owner
            + ", as the federation's " + type.name() + " does not declare it");
      }
    }
  }

  private static Object prototype(SimEntity entity) {
    return entity.isGenerated() && entity.isClone() ? entity.getPrototype() : entity;
  }

  private ErrorException mismatch(SimEntity ours, Entity theirs, String attribute, IllegalArgumentException reason) {
    return new ErrorException(owner, "attribute " + attribute + " of JaamSim's " + prototype(ours) + " does not match "
        + attribute + " (" + theirs.type().attributes().get(attribute) + ") of the federation's " + theirs.type().name()
        + ": " + reason.getMessage());
  }
}
