package tandem.jaamsim;

import com.jaamsim.ProcessFlow.Queue;
import com.jaamsim.ProcessFlow.SimEntity;
import com.jaamsim.input.InputErrorException;
import com.jaamsim.input.IntegerInput;
import com.jaamsim.input.Keyword;
import java.util.function.IntSupplier;

/** Makes an entity for each one that arrives at the entry of its name. */
public final class TandemEntry extends Producer {
  @Keyword(description = "For a bounded link: how many entities fit in the Queue that is the NextComponent. "
      + "Those on their way to it count too.", exampleList = {"3"})
  private final IntegerInput capacity = new IntegerInput("Capacity", KEY_INPUTS, Integer.MAX_VALUE);
  @Keyword(description = Units.HELP, exampleList = {"km m/s"})
  private final Units units = new Units();
  private final Crossing crossing = new Crossing(this, units, null);

  {
    capacity.setValidRange(1, Integer.MAX_VALUE);
    capacity.setDefaultText("No limit");
    addInput(capacity);
    addInput(units);
  }

  @Override
  public void validate() {
    super.validate();
    if (!capacity.isDefault() && !(getNextComponent() instanceof Queue)) {
      throw new InputErrorException("With a Capacity, the NextComponent must be a Queue.");
    }
    for (TandemEntry other : getJaamSimModel().getClonesOfIterator(TandemEntry.class)) {
      boolean bothBounded = !capacity.isDefault() && !other.capacity.isDefault();
      if (other != this && bothBounded && other.getNextComponent() == getNextComponent()) {
        throw new InputErrorException("%s has a Capacity for the same Queue, and each would fill it. "
            + "Lead both links to one TandemEntry.", other);
      }
    }
  }

  @Override
  public void lateInit() {
    super.lateInit();
    int places = capacity.getValue();
    IntSupplier room = capacity.isDefault() ? null : () -> places - ((Queue) getNextComponent()).getCount();
    TandemFederate.coupling(this).addEntry(getName(), room, arrived -> {
      SimEntity entity = make();
      crossing.unpack(arrived, entity);
      emit(entity);
    });
  }
}
