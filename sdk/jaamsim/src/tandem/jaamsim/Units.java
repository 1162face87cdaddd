package tandem.jaamsim;

import com.jaamsim.basicsim.Entity;
import com.jaamsim.basicsim.ErrorException;
import com.jaamsim.input.AttributeHandle;
import com.jaamsim.input.EntityListInput;
import com.jaamsim.input.ExpError;
import com.jaamsim.input.ExpResType;
import com.jaamsim.input.ExpResult;
import com.jaamsim.input.ValueHandle;
import com.jaamsim.units.DimensionlessUnit;
import com.jaamsim.units.TimeUnit;
import com.jaamsim.units.Unit;
import java.util.ArrayList;
import tandem.Kind;
import tandem.jaamsim.plain.Conversion;

/** An object's Units keyword, by which it converts values. */
final class Units extends EntityListInput<Unit> {
  static final String HELP = "The units in which the federation counts, one for each type of unit. "
      + "A time is in the federation's unit unless another is given here.";

  Units() {
    super(Unit.class, "Units", "Key Inputs", new ArrayList<>());
  }

  /** Returns a value as the federation holds it. */
  Object toFederation(ExpResult value, Kind kind) {
    if (value.type == ExpResType.STRING) {
      return Conversion.toFederation(value.stringVal, 1, kind);
    }
    return Conversion.toFederation(value.value, factor(value), kind);
  }

  /** Sets an attribute, whose present value says what it holds. */
  void assign(Entity entity, String attribute, Object value) {
    ExpResult present = attribute(entity, attribute);
    boolean text = present.type == ExpResType.STRING;
    Object converted = Conversion.toJaamSim(value, text ? 1 : factor(present), text);
    try {
      entity.setAttribute(attribute, null, text ? ExpResult.makeStringResult((String) converted)
          : ExpResult.makeNumResult((Double) converted, present.unitType));
    } catch (ExpError e) {
      throw new ErrorException(entity, e);
    }
  }

  static ExpResult attribute(Entity entity, String name) {
    ValueHandle handle = entity.getOutputHandle(name);
    if (!(handle instanceof AttributeHandle)) {
      throw new IllegalArgumentException("it is not in the AttributeDefinitionList");
    }
    return ((AttributeHandle) handle).getValue(ExpResult.class);
  }

  private double factor(ExpResult value) {
    if (value.type != ExpResType.NUMBER) {
      throw new IllegalArgumentException("only numbers and text can cross");
    }
    Unit found = null;
    for (Unit unit : getValue()) {
      if (unit.getClass() == value.unitType) {
        if (found != null) {
          throw new IllegalArgumentException("Units has both " + found + " and " + unit);
        }
        found = unit;
      }
    }
    if (found != null) {
      return found.getConversionFactorToSI();
    } else if (value.unitType == TimeUnit.class) {
      return TandemFederate.unitSeconds();
    } else if (value.unitType != DimensionlessUnit.class) {
      throw new IllegalArgumentException("it has a " + value.unitType.getSimpleName()
          + ", so Units must say in which the federation counts, such as " + Unit.getSIUnit(value.unitType));
    }
    return 1;
  }
}
