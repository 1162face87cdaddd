package tandem.jaamsim;

import com.jaamsim.input.Keyword;

/** Makes an entity each time that a shared event happens. */
public final class TandemEvent extends Producer {
  @Keyword(description = "The shared event.", exampleList = {"alarm"})
  private final NameInput event = new NameInput("Event");

  {
    addInput(event);
  }

  @Override
  public void lateInit() {
    super.lateInit();
    TandemFederate.coupling(this).addListener(getName(), event.getValue(), () -> emit(make()));
  }
}
