package tandem.jaamsim;

import com.jaamsim.basicsim.Entity;
import com.jaamsim.basicsim.JaamSimModel;
import com.jaamsim.basicsim.Simulation;
import com.jaamsim.events.Conditional;
import com.jaamsim.events.EventManager;
import com.jaamsim.events.ProcessTarget;
import com.jaamsim.input.InputAgent;
import tandem.Client;
import tandem.TandemException;
import tandem.jaamsim.plain.Coupling;
import tandem.jaamsim.plain.Terms;

/** The object that Tandem adds to a model, to keep it in step with the federation. */
public final class TandemFederate extends Entity {
  private static TandemFederate joined;

  private Client client;
  private Terms terms;
  private Coupling coupling;
  private boolean started;
  private final ProcessTarget waitForInputs = Events.target("Tandem.wait", () -> {
    coupling.waitForInputs();
    watch();
  });
  private final Conditional mustWait = new Conditional() {
    @Override
    public boolean evaluate() {
      return coupling.mustWait();
    }
  };

  static void join(JaamSimModel model, Client client) {
    Simulation simulation = model.getSimulation();
    Terms terms = new Terms(client, simulation.getTickLength(), Session::warn);
    model.setRecordEdits(false); // so that saving from the window leaves these out
    set(simulation, "InitializationDuration", terms.initialization(simulation.getInitializationTime()) + " s");
    set(simulation, "RunDuration", terms.runDuration(simulation.getRunDuration()) + " s");
    set(simulation, "GlobalSubstreamSeed", "" + terms.substream(!simulation.getInput("GlobalSubstreamSeed").isDefault()));
    joined = InputAgent.defineEntityWithUniqueName(model, TandemFederate.class, null, "Tandem", "_", false);
    model.setRecordEdits(true);
    model.setSessionEdited(false);
    joined.client = client;
    joined.terms = terms;
    joined.coupling = new Coupling(client, new Events(model.getEventManager()));
  }

  private static void set(Simulation simulation, String keyword, String value) {
    InputAgent.apply(simulation, InputAgent.formatInput(keyword, value));
  }

  /** Returns the coupling, for an object that needs one. */
  static Coupling coupling(Entity object) {
    if (joined == null) {
      object.error("This model is part of a federation. Run it with \"tandem run\", and watch it with \"gui: true\".");
    }
    return joined.coupling;
  }

  static double unitSeconds() {
    return joined.terms.unitSeconds();
  }

  /** Brings the client to the model's time, if it can, so that a failure is shown there. */
  static void catchUp() {
    try {
      joined.coupling.act(Client::ticks);
    } catch (TandemException e) {
      return; // the first error is the one to tell
    }
  }

  @Override
  public void earlyInit() {
    super.earlyInit();
    if (started) {
      Session.fail(new TandemException("the model was reset in JaamSim's window"));
    }
    started = true;
  }

  @Override
  public void startUp() {
    super.startUp();
    coupling.checkComplete();
    watch();
  }

  private void watch() {
    EventManager.scheduleUntil(waitForInputs, mustWait, null);
  }

  @Override
  public void doEnd() {
    super.doEnd();
    Outputs.report(getJaamSimModel(), client, terms.unitSeconds());
    Session.finish();
    getJaamSimModel().setBatchRun(true); // so that it exits, also with a window
  }
}
