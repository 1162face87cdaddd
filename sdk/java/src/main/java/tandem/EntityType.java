package tandem;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** An entity type that the federation declares. */
public final class EntityType {
  private final String name;
  private final Map<String, Kind> attributes = new LinkedHashMap<>();

  EntityType(Fields declared) {
    name = declared.text("name");
    for (Fields attribute : declared.objects("attributes")) {
      attributes.put(attribute.text("name"), Kind.valueOf(attribute.text("kind").toUpperCase(Locale.ROOT)));
    }
  }

  /** Returns its name in the federation file. */
  public String name() {
    return name;
  }

  /** Returns its attributes, in the order of the file. */
  public Map<String, Kind> attributes() {
    return Collections.unmodifiableMap(attributes);
  }

  Kind kind(String attribute) {
    Kind kind = attributes.get(attribute);
    if (kind == null) {
      throw TandemException.unknown("attribute of " + name + " called", attribute, attributes.keySet());
    }
    return kind;
  }
}
