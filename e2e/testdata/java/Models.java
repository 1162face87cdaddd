import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import tandem.Arrival;
import tandem.Client;
import tandem.Entity;
import tandem.RandomStream;

/** The federate Paint of ../traces/line.yaml, in the way that the argument names. */
public final class Models {
  private static double clock;

  private Models() {}

  public static void main(String[] args) {
    try (Client client = new Client()) {
      switch (args[0]) {
        case "draw":
          draw(client);
          break;
        case "follow":
          follow(client);
          break;
        case "trace":
          trace(client);
          break;
        case "mistake":
          client.fire("bell");
          client.advance();
          break;
        default:
          client.advance();
          throw new IllegalStateException("the paint has run out");
      }
    }
  }

  private static void draw(Client client) {
    RandomStream stream = client.stream("faults");
    for (int i = 0; i < 1000; i++) {
      stream.nextLong();
    }
    System.out.println("drew " + stream.nextLong() + " " + Double.doubleToLongBits(client.stream("faults").nextDouble()));
    client.finish();
  }

  /** A simulator with a clock of its own, which holds each part for 3.5. */
  private static void follow(Client client) {
    TreeMap<Double, Entity> agenda = new TreeMap<>();
    client.follow(() -> clock, window -> {
      window.arrivals().forEach(arrival -> agenda.put(window.time() + 3.5, arrival.entity()));
      while (!agenda.isEmpty() && agenda.firstKey() <= window.until()) {
        clock = agenda.firstKey();
        client.send("Out", agenda.pollFirstEntry().getValue());
      }
      clock = window.until();
    });
  }

  private static void trace(Client client) {
    List<Entity> pair = new ArrayList<>();
    while (client.advance()) {
      for (Arrival arrival : client.arrivals()) {
        client.trace("Booth", arrival.entity());
        client.send("Out", arrival.entity().copy());
        pair.add(arrival.entity());
      }
      if (pair.size() == 2) {
        Entity box = client.entity("box");
        client.trace("Pack", box, pair.remove(0), pair.remove(0));
        client.sink("Boxes", box);
      }
    }
  }
}
