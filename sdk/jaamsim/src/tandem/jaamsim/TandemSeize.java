package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.Samples.SampleInput;
import com.jaamsim.events.EventManager;
import com.jaamsim.input.InputErrorException;
import com.jaamsim.input.IntegerListInput;
import com.jaamsim.input.Keyword;
import com.jaamsim.input.StringListInput;
import com.jaamsim.units.DimensionlessUnit;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Map;
import java.util.TreeMap;

/** Holds each entity until it has been granted units of shared resources. */
public final class TandemSeize extends LinkedComponent {
  @Keyword(description = "The shared resources, which are taken all at once.", exampleList = {"fitter crane"})
  private final StringListInput resourceList = new StringListInput("ResourceList", KEY_INPUTS, null);
  @Keyword(description = "How many units of each resource. By default, one.", exampleList = {"2 1"})
  private final IntegerListInput numberOfUnits = new IntegerListInput("NumberOfUnits", KEY_INPUTS, null);
  @Keyword(description = "The request's priority. A lower one goes first.", exampleList = {"this.obj.urgency"})
  private final SampleInput priority = new SampleInput("Priority", KEY_INPUTS, 0.0);
  /** The granted requests. They are all for the same units, so any can stand for an entity's own. */
  private final Deque<Long> tickets = new ArrayDeque<>();

  {
    resourceList.setRequired(true);
    numberOfUnits.setValidRange(1, Integer.MAX_VALUE);
    priority.setUnitType(DimensionlessUnit.class);
    addInput(resourceList);
    addInput(numberOfUnits);
    addInput(priority);
  }

  @Override
  public void validate() {
    super.validate();
    if (!numberOfUnits.isDefault() && numberOfUnits.getListSize() != resourceList.getListSize()) {
      throw new InputErrorException("NumberOfUnits must have one number for each resource in ResourceList.");
    }
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    super.addEntity(entity);
    Map<String, Integer> units = new TreeMap<>();
    for (int i = 0; i < resourceList.getListSize(); i++) {
      int number = numberOfUnits.isDefault() ? 1 : numberOfUnits.getValue().get(i);
      units.merge(resourceList.getValue().get(i), number, Integer::sum);
    }
    TandemFederate.coupling(this).request(units, priority.getNextSample(this, EventManager.simSeconds()), ticket -> {
      tickets.add(ticket);
      sendToNextComponent(entity);
    });
  }

  void release(TandemRelease releaser) {
    if (tickets.isEmpty()) {
      releaser.error("%s holds no units to release", this);
    }
    long ticket = tickets.remove();
    TandemFederate.coupling(this).act(client -> client.release(ticket));
  }
}
