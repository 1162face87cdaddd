package tandem;

/** The model has made a mistake, or the run has stopped. */
public final class TandemException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Makes one whose message names the cause. */
  public TandemException(String message) {
    super(message);
  }

  static TandemException unknown(String what, String name, Iterable<String> known) {
    String choices = String.join(", ", known);
    return new TandemException(
        "there is no " + what + " \"" + name + "\"" + (choices.isEmpty() ? ", nor any other" : "; choose from " + choices));
  }
}
