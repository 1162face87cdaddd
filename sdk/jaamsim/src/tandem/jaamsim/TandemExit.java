package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.Linkable;
import com.jaamsim.Samples.SampleInput;
import com.jaamsim.Thresholds.Threshold;
import com.jaamsim.input.Keyword;
import com.jaamsim.input.Output;
import com.jaamsim.units.DimensionlessUnit;
import tandem.ExitInfo;
import tandem.jaamsim.plain.Coupling;

/** Sends entities from the exit of its name. It is also a threshold, which is closed while one of them waits for room. */
public final class TandemExit extends Threshold implements Linkable {
  @Keyword(description = Units.HELP, exampleList = {"km m/s"})
  private final Units units = new Units();
  @Keyword(description = Crossing.AGE_HELP, exampleList = {"this.obj.TotalTime"})
  private final SampleInput age = Crossing.newAgeInput();
  private final Crossing crossing = new Crossing(this, units, age);
  private ExitInfo link;
  private DisplayEntity received;
  private int waiting;

  {
    addInput(units);
    addInput(age);
  }

  @Override
  public void lateInit() {
    super.lateInit();
    link = TandemFederate.coupling(this).addExit(getName());
    if (link.bounded() && getUserList(0).isEmpty()) {
      Session.warn("the link from " + this + " is bounded, but it stops nothing, so entities will pile up there; "
          + "put " + this + " in the OperatingThresholdList of the object before it");
    }
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    received = entity;
    Coupling coupling = TandemFederate.coupling(this);
    coupling.act(client -> {
      if (link.bounded()) {
        coupling.offer(getName(), crossing.pack(entity, client, link.entity()), () -> setOpen(--waiting == 0));
        waiting++;
        setOpen(false);
      } else {
        client.send(getName(), crossing.pack(entity, client, link.entity()));
      }
    });
    crossing.discard(entity);
  }

  @Output(name = "obj", description = "The entity that was received most recently.", sequence = 0)
  public DisplayEntity getReceivedEntity(double simTime) {
    return received;
  }

  @Output(name = "NumberInProgress", description = "The number of entities that wait for room.",
      unitType = DimensionlessUnit.class, sequence = 1)
  public int getNumberInProgress(double simTime) {
    return waiting;
  }
}
