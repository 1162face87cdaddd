package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.input.EntityInput;
import com.jaamsim.input.Keyword;

/** Frees the units that a TandemSeize took for one entity. */
public final class TandemRelease extends LinkedComponent {
  @Keyword(description = "The object that took the units.", exampleList = {"TandemSeize1"})
  private final EntityInput<TandemSeize> seize = new EntityInput<>(TandemSeize.class, "Seize", KEY_INPUTS, null);

  {
    seize.setRequired(true);
    addInput(seize);
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    super.addEntity(entity);
    seize.getValue().release(this);
    sendToNextComponent(entity);
  }
}
