package tandem;

/** One line to the gateway, as it is built. */
final class Request {
  private static final StackWalker STACK = StackWalker.getInstance();

  private final StringBuilder line = new StringBuilder(128);

  Request(String op) {
    line.append("{\"op\":\"").append(op).append('"');
  }

  Request with(String key, Object value) {
    JsonWriter.write(line.append(",\"").append(key).append("\":"), value);
    return this;
  }

  /** Adds the model's line, for a request whose error comes too late to trace. */
  Request withSource() {
    return with("source", STACK.walk(frames -> frames.filter(Request::isModel).findFirst())
        .map(frame -> "at " + frame.getFileName() + ":" + frame.getLineNumber()).orElse(null));
  }

  private static boolean isModel(StackWalker.StackFrame frame) {
    return !frame.getClassName().startsWith("tandem.");
  }

  String line() {
    return line + "}\n";
  }
}
