package tandem.jaamsim;

import com.jaamsim.Commands.KeywordCommand;
import com.jaamsim.Graphics.DisplayEntity;
import com.jaamsim.ProcessFlow.EntityGen;
import com.jaamsim.ProcessFlow.LinkedComponent;
import com.jaamsim.ProcessFlow.SimEntity;
import com.jaamsim.input.EntityInput;
import com.jaamsim.input.InputAgent;
import com.jaamsim.input.Keyword;
import com.jaamsim.input.KeywordIndex;

/** An object that makes an entity for each input from the federation. */
public abstract class Producer extends LinkedComponent implements EntityGen {
  @Keyword(description = "The entity of which each new one is a copy.", exampleList = {"Part"})
  private final EntityInput<SimEntity> prototypeEntity =
      new EntityInput<>(SimEntity.class, "PrototypeEntity", KEY_INPUTS, null);

  Producer() {
    prototypeEntity.setRequired(true);
    addInput(prototypeEntity);
  }

  SimEntity make() {
    String name = getName().replace('.', '_') + "_" + (getTotalNumberAdded() + 1);
    SimEntity entity = (SimEntity) InputAgent.getGeneratedClone(prototypeEntity.getValue(), name);
    entity.earlyInit();
    entity.lateInit();
    return entity;
  }

  void emit(SimEntity entity) {
    super.addEntity(entity);
    sendToNextComponent(entity);
  }

  @Override
  public void addEntity(DisplayEntity entity) {
    error("Its entities come from the federation, so none can be sent to it.");
  }

  @Override
  public void setPrototypeEntity(DisplayEntity prototype) {
    KeywordIndex input = KeywordIndex.formatArgs(prototypeEntity.getKeyword(), prototype.getName());
    getJaamSimModel().storeAndExecute(new KeywordCommand(this, input));
  }
}
