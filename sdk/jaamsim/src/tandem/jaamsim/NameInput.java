package tandem.jaamsim;

import com.jaamsim.input.StringInput;

/** A keyword that must be given, and names something in the federation file. */
final class NameInput extends StringInput {
  NameInput(String keyword) {
    super(keyword, "Key Inputs", null);
    setRequired(true);
  }
}
