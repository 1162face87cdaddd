package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.input.Keyword;

/** Fires a shared event as each entity passes. */
public final class TandemFire extends LinkedComponent {
  @Keyword(description = "The shared event.", exampleList = {"alarm"})
  private final NameInput event = new NameInput("Event");

  {
    addInput(event);
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    super.addEntity(entity);
    TandemFederate.coupling(this).act(client -> client.fire(event.getValue()));
    sendToNextComponent(entity);
  }
}
