package tandem.jaamsim;

import com.jaamsim.ProcessFlow.SimEntity;
import com.jaamsim.basicsim.Entity;
import com.jaamsim.basicsim.JaamSimModel;
import com.jaamsim.basicsim.Simulation;
import com.jaamsim.input.ExpError;
import com.jaamsim.input.ExpEvaluator;
import com.jaamsim.input.ExpParser;
import com.jaamsim.input.ExpResType;
import com.jaamsim.input.ExpResult;
import com.jaamsim.input.ValueHandle;
import com.jaamsim.units.RateUnit;
import com.jaamsim.units.TimeUnit;
import com.jaamsim.units.Unit;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import tandem.Client;

/** Gives the results the numbers of JaamSim's own report. Times and rates are in the federation's unit, and the rest SI. */
final class Outputs {
  private Outputs() {}

  static void report(JaamSimModel model, Client client, double unitSeconds) {
    double now = model.getSimTime();
    for (Entity entity : model.getClonesOfIterator(Entity.class)) {
      // Simulation has the wall clock among its outputs, and the federation has figures of its own for a sink.
      boolean leftOut = entity instanceof Simulation || entity instanceof SimEntity || entity instanceof TandemSink;
      if (entity.isRegistered() && entity.isReportable() && !leftOut) {
        client.report(entity.getName(), figures(entity, now, unitSeconds), entity.getClass().getSimpleName());
      }
    }
    List<String> headers = model.getSimulation().getRunOutputHeaders();
    List<Double> values = model.getSimulation().getRunOutputValues(now);
    for (int i = 0; i < values.size(); i++) {
      double factor = factor(unitOf(headers.get(i), model.getSimulation(), now), unitSeconds);
      client.report("Simulation", Map.of(headers.get(i), values.get(i) / factor)); // with no type, so it is shown first
    }
  }

  /** JaamSim gives only the number of an item of RunOutputList, so this works it out again. */
  private static Class<? extends Unit> unitOf(String expression, Entity owner, double now) {
    try {
      ExpParser.Expression parsed = ExpParser.parseExpression(ExpEvaluator.getParseContext(owner, expression), expression);
      return ExpEvaluator.evaluateExpression(parsed, owner, now).unitType;
    } catch (ExpError e) {
      return null; // it is a plain text, or the name of an object
    }
  }

  private static double factor(Class<? extends Unit> type, double unitSeconds) {
    return type == TimeUnit.class ? unitSeconds : type == RateUnit.class ? 1 / unitSeconds : 1;
  }

  private static Map<String, Double> figures(Entity entity, double now, double unitSeconds) {
    Map<String, Double> figures = new TreeMap<>();
    for (ValueHandle output : entity.getAllOutputs()) {
      if (!output.isReportable()) {
        continue;
      }
      double factor = factor(output.getUnitType(), unitSeconds);
      Object value = output.isNumericValue() ? (Object) output.getValueAsDouble(now, Double.NaN)
          : output.getValue(now, output.getReturnType());
      if (value instanceof Map) {
        ((Map<?, ?>) value).forEach((key, item) -> put(figures, output.getName() + "." + key, item, factor));
      } else {
        put(figures, output.getName(), value, factor);
      }
    }
    return figures;
  }

  private static void put(Map<String, Double> figures, String name, Object value, double factor) {
    if (value instanceof Number) {
      figures.put(name, ((Number) value).doubleValue() / factor);
    } else if (value instanceof ExpResult && ((ExpResult) value).type == ExpResType.NUMBER) {
      figures.put(name, ((ExpResult) value).value / factor);
    }
  }
}
