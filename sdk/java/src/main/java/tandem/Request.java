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
    return with("source", STACK.walk(frames -> frames.filter(Request::isCaller).findFirst())
        .filter(frame -> !frame.getClassName().startsWith("tandem.")) // a plug-in's line tells its user nothing
        .map(frame -> "at " + frame.getFileName() + ":" + frame.getLineNumber()).orElse(null));
  }

  private static boolean isCaller(StackWalker.StackFrame frame) {
    String name = frame.getClassName();
    return !name.startsWith("tandem.") || name.lastIndexOf('.') > "tandem".length();
  }

  String line() {
    return line + "}\n";
  }
}
