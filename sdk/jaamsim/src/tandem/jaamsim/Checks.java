package tandem.jaamsim;

import com.jaamsim.ProbabilityDistributions.RandomStreamUser;
import com.jaamsim.ProcessFlow.Statistics;
import com.jaamsim.Thresholds.ExpressionThreshold;
import com.jaamsim.basicsim.Entity;
import com.jaamsim.basicsim.JaamSimModel;
import com.jaamsim.basicsim.Simulation;
import com.jaamsim.input.Input;
import java.util.ArrayList;
import tandem.TandemException;
import tandem.jaamsim.plain.RandomCalls;

/** Refuses, or warns of, what would make a model in a federation differ in silence from the same model alone. */
final class Checks {
  private Checks() {}

  static void check(JaamSimModel model) {
    Simulation simulation = model.getSimulation();
    refuseIf(simulation.getNumberOfReplications() > 1, "NumberOfReplications",
        "a federation is one run; use --replications");
    refuseIf(simulation.getStartTime() != 0, "StartTime", "a federation starts at 0");
    refuseIf(simulation.getNumberOfScenarios() > 1, "EndingScenarioNumber",
        "a federation is one run; save each scenario as a file, and --vary the key jaamsim");
    refuseIf(simulation.isPauseConditionSet(), "PauseCondition", "a federate runs to the federation's end");
    boolean hasEntry = model.getClonesOfIterator(TandemEntry.class).hasNext();
    for (Statistics statistics : model.getClonesOfIterator(Statistics.class)) {
      if (hasEntry && statistics.isRecordEntityStateTimes(0)) {
        Session.warn(statistics + " records the times of entities in their states, but all the time before an entity's "
            + "last TandemEntry counts as the state Elsewhere; to keep a time, add it up in an attribute");
      }
    }
    for (Entity entity : model.getClonesOfIterator(Entity.class)) {
      for (Input<?> input : entity.getEditableInputs()) {
        if (!entity.isPreDefined() && !input.isDef() && !input.getKeyword().equals("Description")) {
          RandomCalls.unseeded(input.getValueString()).ifPresent(function -> Session.warn(entity + " " + input.getKeyword()
              + " calls " + function + " with no seed, so its numbers change when the model is split; add a seed"));
          if (entity instanceof ExpressionThreshold && input.getKeyword().endsWith("Condition") && isRandom(input)) {
            throw new TandemException(entity + " " + input.getKeyword() + " draws a random number each time that it is "
                + "tested, and how often that is differs from run to run; draw it in an Assign, and test the attribute");
          }
        }
      }
    }
  }

  private static boolean isRandom(Input<?> input) {
    ArrayList<Entity> named = new ArrayList<>();
    input.appendEntityReferences(named);
    return RandomCalls.any(input.getValueString()) || named.stream().anyMatch(RandomStreamUser.class::isInstance);
  }

  private static void refuseIf(boolean refused, String keyword, String reason) {
    if (refused) {
      throw new TandemException("remove " + keyword + " from JaamSim's Simulation, as " + reason);
    }
  }
}
