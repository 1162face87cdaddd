package tandem;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Prints what comes back from a checkpoint. */
public final class CheckpointTrip {
  private CheckpointTrip() {}

  public static void main(String[] args) {
    Setup setup = new Setup(JsonReader.read("{\"ticks_per_unit\": 2, \"entities\": "
        + "[{\"name\": \"part\", \"attributes\": [{\"name\": \"x\", \"kind\": \"float\"}]}]}"));
    Entity part = setup.entity("part", 3).set("x", 1e300);
    State state = new State().put("parts", List.of(part, part, part.copy())).put("bytes", new byte[] {0, -1})
        .put("rest", Arrays.asList(1, 2f, Double.NEGATIVE_INFINITY, null, true, new TreeMap<>(Map.of("entity", "\n"))));
    State back = new Checkpoint(setup, Checkpoint.write(state, 0, Map.of(), List.of())).state();
    List<Entity> parts = back.getList("parts", Entity.class);
    System.out.println(parts.get(2) + " " + (parts.get(0) == parts.get(1)) + " " + (parts.get(0) == parts.get(2)));
    System.out.println(Arrays.toString(back.get("bytes", byte[].class)) + back.get("rest", List.class));
    Checkpoint.write(state.put("thread", Thread.currentThread()), 0, Map.of(), List.of());
  }
}
