package tandem;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/** What the reply to hello says of the federation. */
final class Setup {
  final Fields hello;
  final long ticksPerUnit;
  final Map<String, EntityType> types;
  final Map<String, ExitInfo> exits;
  final Map<String, EntryInfo> entries;
  final Map<String, Integer> resources;

  Setup(Fields hello) {
    this.hello = hello;
    ticksPerUnit = hello.integer("ticks_per_unit");
    types = byName("entities", EntityType::new);
    exits = byName("exits", ExitInfo::new);
    entries = byName("entries", EntryInfo::new);
    resources = byName("resources", resource -> resource.count("capacity"));
  }

  private <T> Map<String, T> byName(String key, Function<Fields, T> read) {
    Map<String, T> all = new LinkedHashMap<>();
    hello.objects(key).forEach(item -> all.put(item.text("name"), read.apply(item)));
    return Collections.unmodifiableMap(all);
  }

  Entity entity(String type, long createdTicks) {
    if (!types.containsKey(type)) {
      throw TandemException.unknown("entity type", type, types.keySet());
    }
    return new Entity(types.get(type), ticksPerUnit, createdTicks);
  }
}
