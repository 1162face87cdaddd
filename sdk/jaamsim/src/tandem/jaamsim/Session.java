package tandem.jaamsim;

import com.jaamsim.basicsim.ErrorException;
import com.jaamsim.input.InputErrorException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.HashSet;
import java.util.Set;
import tandem.Client;
import tandem.TandemException;

/** The process's one connection, and what it tells the user. */
final class Session {
  private static final Set<String> WARNED = new HashSet<>();
  private static Client client;
  private static boolean finished;

  private Session() {}

  static Client client() {
    if (client == null) {
      client = new Client();
    }
    return client;
  }

  static void finish() {
    client.finish();
    finished = true;
  }

  /** Prints a warning, once. The log of a run shows those of its commands. */
  static void warn(String message) {
    if (WARNED.add(message)) {
      System.err.println("warning: " + message);
    }
  }

  /** Fails the run with JaamSim's own words, and exits. */
  static void fail(Throwable error) {
    String message = describe(error);
    boolean told = false;
    try {
      if (!finished) {
        client().fail(message);
        told = true;
      }
    } finally {
      if (!told) {
        System.err.println(message);
      }
      Runtime.getRuntime().halt(1);
    }
  }

  private static String describe(Throwable error) {
    if (error instanceof ErrorException) {
      String source = ((ErrorException) error).source;
      String where = source == null || source.isEmpty() ? "" : "\nin " + source;
      return error.getLocalizedMessage().replaceFirst(":\n", ": ") + where;
    } else if (error instanceof TandemException || error instanceof InputErrorException) {
      return error.getMessage();
    }
    StringWriter trace = new StringWriter();
    error.printStackTrace(new PrintWriter(trace));
    return trace.toString();
  }
}
