package tandem.jaamsim;

import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.basicsim.ErrorException;
import com.jaamsim.events.EventManager;
import com.jaamsim.input.BooleanInput;
import com.jaamsim.input.ExpResType;
import com.jaamsim.input.ExpResult;
import com.jaamsim.input.ExpressionInput;
import com.jaamsim.input.InputErrorException;
import com.jaamsim.input.Keyword;
import com.jaamsim.units.DimensionlessUnit;
import tandem.Kind;

/** Sets a shared variable, or adds to it, as each entity passes. */
public final class TandemWrite extends LinkedComponent {
  @Keyword(description = "The shared variable.", exampleList = {"stock"})
  private final NameInput variable = new NameInput("Variable");
  @Keyword(description = "A string, or a number without a unit.", exampleList = {"'this.obj.TotalTime / 1[min]'"})
  private final ExpressionInput value = new ExpressionInput("Value", KEY_INPUTS, null);
  @Keyword(description = "If TRUE, the value is added to the variable, and nobody else's addition is lost.")
  private final BooleanInput add = new BooleanInput("Add", KEY_INPUTS, false);
  @Keyword(description = "If TRUE, the variable is true or false, and the value must be 1 or 0.")
  private final BooleanInput asBoolean = new BooleanInput("Boolean", KEY_INPUTS, false);

  {
    value.setRequired(true);
    value.setUnitType(DimensionlessUnit.class);
    addInput(variable);
    addInput(value);
    addInput(add);
    addInput(asBoolean);
  }

  @Override
  public void validate() {
    super.validate();
    if (add.getValue() && asBoolean.getValue()) {
      throw new InputErrorException("Add and Boolean cannot both be TRUE.");
    }
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    super.addEntity(entity);
    Object converted = evaluate();
    TandemFederate.coupling(this).act(client -> {
      if (add.getValue()) {
        client.add(variable.getValue(), (Number) converted);
      } else {
        client.write(variable.getValue(), converted);
      }
    });
    sendToNextComponent(entity);
  }

  private Object evaluate() {
    ExpResult result = value.getNextResult(this, EventManager.simSeconds());
    boolean text = result.type == ExpResType.STRING && !add.getValue();
    try {
      return new Units().toFederation(result, text ? Kind.STRING : asBoolean.getValue() ? Kind.BOOL : Kind.FLOAT);
    } catch (IllegalArgumentException e) {
      throw new ErrorException(this,
          "its Value does not match the federation's variable " + variable.getValue() + ": " + e.getMessage());
    }
  }
}
