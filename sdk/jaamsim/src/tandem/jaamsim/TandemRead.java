package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.input.Keyword;

/**
 * Copies a shared variable to an attribute of each entity that passes. It is no output for expressions to read, because a
 * read is part of the run's result, and JaamSim evaluates outputs whenever it draws them.
 */
public final class TandemRead extends LinkedComponent {
  @Keyword(description = "The shared variable.", exampleList = {"stock"})
  private final NameInput variable = new NameInput("Variable");
  @Keyword(description = "The attribute of the entity that takes the value.", exampleList = {"seen"})
  private final NameInput attribute = new NameInput("Attribute");
  @Keyword(description = Units.HELP, exampleList = {"km m/s"})
  private final Units units = new Units();

  {
    addInput(variable);
    addInput(attribute);
    addInput(units);
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    super.addEntity(entity);
    try {
      TandemFederate.coupling(this).act(client ->
          units.assign(entity, attribute.getValue(), client.read(variable.getValue())));
    } catch (IllegalArgumentException e) {
      error("attribute %s of JaamSim's %s does not match the federation's variable %s: %s",
          attribute.getValue(), entity, variable.getValue(), e.getMessage());
    }
    sendToNextComponent(entity);
  }
}
