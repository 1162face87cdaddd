package tandem;

import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/**
 * A model's state and its client's, as the text that a checkpoint holds. It names no class, since whoever can write to
 * the journal can forge one.
 */
final class Checkpoint {
  private static final long VERSION = 1;

  private final Fields saved;
  private final List<Entity> entities;
  private final Setup setup;

  Checkpoint(Setup setup, String text) {
    this.setup = setup;
    saved = JsonReader.read(text);
    if (!Long.valueOf(VERSION).equals(saved.get("version"))) {
      throw new TandemException(
          "the saved state has version " + saved.get("version") + ", and this version of the client reads " + VERSION);
    }
    entities = saved.list("entities", wire -> Entity.decode(setup, new Fields(wire)));
  }

  static String write(State state, long due, Map<String, RandomStream> streams, Collection<Arrival> untaken) {
    Packer packer = new Packer();
    Object values = Values.eachEntry(state.values(), packer::pack);
    List<Object> places = new ArrayList<>();
    streams.forEach((name, stream) -> places.add(Map.of("name", name, "high", stream.high(), "low", stream.low())));
    return JsonWriter.write(new StringBuilder(), Map.of("version", VERSION, "values", values, "entities", packer.entities,
        "due", due, "streams", places, "untaken", Values.eachItem(untaken, item -> ((Arrival) item).encode()))).toString();
  }

  State state() {
    return new State(Values.eachEntry(saved.get("values"), this::unpack));
  }

  /** The tick to which the model was advancing. */
  long due() {
    return saved.integer("due");
  }

  List<Arrival> untaken() {
    return saved.list("untaken", wire -> new Arrival(setup, new Fields(wire)));
  }

  void restoreStreams(Client client) {
    for (Fields place : saved.objects("streams")) {
      client.stream(place.text("name")).moveTo(place.integer("high"), place.integer("low"));
    }
  }

  private Object unpack(Object packed) {
    if (!(packed instanceof Map)) {
      return packed instanceof List ? Values.eachItem(packed, this::unpack) : packed;
    }
    Fields tagged = new Fields(packed);
    if (tagged.has("double")) {
      return Double.longBitsToDouble(tagged.integer("double"));
    } else if (tagged.has("bytes")) {
      return Base64.getDecoder().decode(tagged.text("bytes"));
    }
    return tagged.has("entity") ? entities.get(tagged.count("entity")) : Values.eachEntry(tagged.get("map"), this::unpack);
  }

  /** Tags what JSON cannot say, and numbers the entities. */
  private static final class Packer {
    private final List<Object> entities = new ArrayList<>();
    private final Map<Entity, Integer> numbers = new IdentityHashMap<>();

    Object pack(Object given) {
      Object value = Values.widen(given);
      if (value instanceof Double) {
        return Map.of("double", Double.doubleToRawLongBits((Double) value)); // it may be infinite
      } else if (value instanceof byte[]) {
        return Map.of("bytes", value);
      } else if (value instanceof Entity) {
        if (numbers.putIfAbsent((Entity) value, entities.size()) == null) {
          entities.add(((Entity) value).encode());
        }
        return Map.of("entity", numbers.get(value));
      } else if (value instanceof Collection) {
        return Values.eachItem(value, this::pack);
      } else if (value instanceof Map) {
        return Map.of("map", Values.eachEntry(value, this::pack));
      } else if (Values.isScalar(value)) {
        return value;
      }
      throw new TandemException("a saved state cannot hold a " + value.getClass().getName()
          + "; it takes numbers, booleans, text, bytes, entities, and collections and maps of these");
    }
  }
}
