package tandem;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;

/** Requests and replies over the gateway's socket. */
final class Connection {
  private static final int RETRY_MILLISECONDS = 100;

  private final Socket socket;
  private final BufferedReader replies;
  private final StringBuilder unsent = new StringBuilder();
  /** Why nothing more can be sent, but for "fail" after an error reply. */
  private String refusal;
  private boolean broken;

  Connection(String address) {
    socket = dial(address);
    try {
      socket.setTcpNoDelay(true);
      replies = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8), 1 << 16);
    } catch (IOException e) {
      close();
      throw new TandemException("the gateway has gone: " + e);
    }
  }

  /** Whether a handler started this program, and so sees how it ends. */
  static boolean isCommand() {
    return System.getenv("TANDEM_FEDERATE") != null;
  }

  /** Waits for the gateway, as the parts of a run start in any order. */
  private static Socket dial(String address) {
    int colon = address.lastIndexOf(':');
    if (colon < 0 || !address.substring(colon + 1).matches("[0-9]{1,5}")) {
      throw new TandemException("the gateway's address \"" + address + "\" has no port");
    }
    String host = colon == 0 ? "127.0.0.1" : address.substring(0, colon);
    for (int attempt = 0; ; attempt++) {
      try {
        return new Socket(host, Integer.parseInt(address.substring(colon + 1)));
      } catch (IOException e) {
        if (isCommand()) { // its gateway was there first, so it will not come back
          throw new TandemException("the gateway has gone: " + e);
        } else if (attempt % 300 == 10) {
          System.err.println("waiting for the gateway at " + address + ": " + e);
        }
      }
      try {
        Thread.sleep(RETRY_MILLISECONDS);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new TandemException("interrupted while waiting for the gateway at " + address);
      }
    }
  }

  void write(String line) {
    if (refusal != null) {
      throw new TandemException(refusal);
    }
    unsent.append(line);
  }

  int unsent() {
    return unsent.length();
  }

  boolean refuses() {
    return refusal != null;
  }

  boolean isClosed() {
    return socket.isClosed();
  }

  void flush() {
    try {
      socket.getOutputStream().write(unsent.toString().getBytes(UTF_8));
    } catch (IOException e) {
      broken = true; // the reply, or its absence, says why
    }
    unsent.setLength(0);
  }

  /** Throws the error of an earlier request, if that has come. */
  void check() {
    try {
      broken |= replies.ready();
    } catch (IOException e) {
      broken = true;
    }
    if (broken) {
      reply();
    }
  }

  Fields reply() {
    String line = readLine();
    Fields reply = line == null ? Fields.NONE : JsonReader.read(line);
    if (line == null || reply.has("error")) {
      refusal = line == null ? "the connection to the gateway was lost" : reply.text("error");
      throw new TandemException(refusal);
    }
    return reply;
  }

  private String readLine() {
    try {
      return replies.readLine();
    } catch (IOException e) {
      return null;
    }
  }

  void fail(String message) {
    if (!isClosed()) {
      // Through UTF-8 first, since a message that cannot be sent would hide the failure.
      unsent.append(new Request("fail").with("message", new String(message.getBytes(UTF_8), UTF_8)).line());
      flush();
      readLine(); // closing before the handler has caught up could lose it
      close();
    }
  }

  void close() {
    if (refusal == null) {
      refusal = "the model has left the run";
    }
    try {
      socket.close();
    } catch (IOException e) {
      broken = true;
    }
  }
}
