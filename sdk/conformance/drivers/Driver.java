import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import tandem.Arrival;
import tandem.Client;
import tandem.Entity;
import tandem.Offer;
import tandem.Options;
import tandem.State;

/** The Java client's driver for the conformance cases. ../README.md says what each command does. */
public final class Driver {
  private static Client client;
  private static Entity held;
  private static int at;

  private Driver() {}

  public static void main(String[] args) throws IOException {
    List<String> lines = Files.readAllLines(Path.of("script"));
    Options options = new Options().save(() -> new State().put("at", at).put("held", held).put("now", client.ticks()));
    try (Client joined = new Client(lines.get(0).equals("one_by_one") ? options.oneByOne() : options)) {
      client = joined;
      client.restored().ifPresent(Driver::restore);
      for (; at < lines.size(); at++) {
        run(lines.get(at).split(" +"));
      }
    }
  }

  private static void restore(State state) {
    at = state.get("at", Long.class).intValue();
    held = state.get("held", Entity.class);
    if (client.ticks() != state.get("now", Long.class)) {
      throw new IllegalStateException("it was restored at another time");
    }
  }

  private static void run(String[] w) {
    List<String> rest = Arrays.asList(w).subList(1, w.length);
    Map.<String, Runnable>ofEntries(
        Map.entry("one_by_one", () -> { }),
        Map.entry("hello", Driver::hello),
        Map.entry("now", () -> note("now", client.ticks(), client.microstep())),
        Map.entry("step", () -> step(time(w[1]))),
        Map.entry("until", () -> until(time(w[1]))),
        Map.entry("new", () -> held = client.entity(w[1])),
        Map.entry("set", () -> held.set(w[1], value(w[2]))),
        Map.entry("send", () -> send(rest)),
        Map.entry("offer", () -> offer(w[1])),
        Map.entry("depart", () -> client.depart(Long.parseLong(w[1]), held)),
        Map.entry("withdraw", () -> client.withdraw(Long.parseLong(w[1]))),
        Map.entry("blocked", () -> note("blocked", client.blocked(w[1]))),
        Map.entry("forecast", () -> client.forecast(w[1], time(w[2]), time(w[3]))),
        Map.entry("set_room", () -> client.setRoom(w[1], Integer.parseInt(w[2]))),
        Map.entry("waiting", () ->
            note("waiting", client.waiting(w[1]).map(one -> one.sinceTicks() + " " + one.microstep()).orElse("none"))),
        Map.entry("admit", () -> client.admit(w[1])),
        Map.entry("reserved", () -> note("reserved", client.reserved(w[1]))),
        Map.entry("sink", () -> client.sink(w[1], held)),
        Map.entry("trace", () -> client.trace(w[1], held)),
        Map.entry("fire", () -> client.fire(w[1])),
        Map.entry("request", () -> note("request", client.request(Map.of(w[1], Integer.valueOf(w[2])), time(w[3])))),
        Map.entry("release", () -> client.release(Long.parseLong(w[1]))),
        Map.entry("write", () -> client.write(w[1],
            w.length == 3 ? value(w[2]) : rest.stream().skip(1).map(Driver::value).collect(Collectors.toList()))),
        Map.entry("add", () -> client.add(w[1], (Number) value(w[2]))),
        Map.entry("copy", () -> client.write(w[2], client.read(w[1]))),
        Map.entry("draw", () ->
            client.sink("Draws", client.entity("note").set("text", Double.toString(client.stream(w[1]).nextDouble())))),
        Map.entry("report", () -> client.report(w[1], Map.of(w[3], Double.valueOf(w[4])), w[2])),
        Map.entry("report_blocked", () -> client.reportBlocked(w[1], rest.subList(2, rest.size()), time(w[2]))),
        Map.entry("print", () -> System.out.println(w[1])),
        Map.entry("finish", client::finish),
        Map.entry("fail", () -> client.fail(String.join(" ", rest)))).get(w[0]).run();
  }

  private static boolean step(double due) {
    if (!client.advance(due)) {
      return false;
    }
    client.events().forEach(event -> note("event", event));
    client.accepted().forEach(ticket -> note("accepted", ticket));
    client.granted().forEach(ticket -> note("granted", ticket));
    List<Arrival> arrivals = new ArrayList<>(client.arrivals());
    for (Optional<Arrival> next = client.receive(); next.isPresent(); next = client.receive()) {
      arrivals.add(next.get());
    }
    for (Arrival arrival : arrivals) {
      held = arrival.entity();
      client.sink(arrival.entry() + "_from_" + arrival.from(), held);
    }
    return true;
  }

  private static void until(double due) {
    while (step(due) && client.now() < due) {
      continue;
    }
  }

  private static void hello() {
    Client c = client;
    note(c.name(), c.replica(), c.replicas(), c.seed(), c.unit(), c.ticksPerUnit(), c.maxMicrosteps());
    note(c.startTicks(), c.warmupTicks(), c.endTicks());
    c.exits().forEach((name, exit) -> note("exit", name, exit.entity(), exit.bounded(), exit.lookaheadTicks()));
    c.entries().forEach((name, entry) -> note("entry", name, entry.bounded()));
    c.incomingEvents().forEach(event -> note("incoming", event));
  }

  private static void send(List<String> words) {
    if (words.size() > 1) {
      client.send(words.get(0), held, time(words.get(1)));
    } else {
      client.send(words.get(0), held);
    }
  }

  private static void offer(String exit) {
    Offer offer = client.offer(exit, held);
    note("offer", offer.ticket());
    if (offer.accepted()) {
      note("accepted", offer.ticket());
    }
  }

  private static void note(Object... words) {
    String text = Arrays.stream(words).map(String::valueOf).collect(Collectors.joining(" "));
    client.sink("Log", client.entity("note").set("text", text));
  }

  private static double time(String word) {
    return word.equals("never") ? Double.POSITIVE_INFINITY : Double.parseDouble(word);
  }

  private static Object value(String word) {
    String text = word.substring(word.indexOf(':') + 1);
    switch (word.substring(0, word.indexOf(':'))) {
      case "int":
        return Long.valueOf(text);
      case "float":
        return Double.valueOf(text);
      case "bool":
        return Boolean.valueOf(text);
      case "bytes":
        byte[] bytes = new byte[text.length() / 2];
        for (int i = 0; i < bytes.length; i++) {
          bytes[i] = (byte) Integer.parseInt(text, 2 * i, 2 * i + 2, 16);
        }
        return bytes;
      default:
        return URLDecoder.decode(text, UTF_8);
    }
  }
}
