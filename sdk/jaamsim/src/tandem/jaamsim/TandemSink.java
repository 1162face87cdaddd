package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.Samples.SampleInput;
import com.jaamsim.events.EventManager;
import com.jaamsim.input.Keyword;

/** Destroys entities, and gives each a row in entities.csv. */
public final class TandemSink extends LinkedComponent {
  @Keyword(description = "The federation's type for these entities.", exampleList = {"part"})
  private final NameInput entityType = new NameInput("EntityType");
  @Keyword(description = Units.HELP, exampleList = {"km m/s"})
  private final Units units = new Units();
  @Keyword(description = Crossing.AGE_HELP, exampleList = {"this.obj.TotalTime"})
  private final SampleInput age = Crossing.newAgeInput();
  private final Crossing crossing = new Crossing(this, units, age);

  {
    nextComponent.setHidden(true);
    addInput(entityType);
    addInput(units);
    addInput(age);
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    super.addEntity(entity);
    TandemFederate.coupling(this).act(client ->
        client.sink(getName(), crossing.pack(entity, client, entityType.getValue())));
    releaseEntity(EventManager.simSeconds());
    crossing.discard(entity);
  }
}
