import hla.rti1516_2025.time.HLAinteger64Time;
import hla.rti1516_2025.time.HLAinteger64TimeFactory;

/** A node of the ring. Its fourth and fifth arguments are its index and the number of nodes. */
final class RingNode extends Federate {
  private static final long SECOND = 1_000_000;

  public static void main(String[] args) throws Exception {
    new RingNode().run(args, Integer.parseInt(args[3]), Integer.parseInt(args[4]));
  }

  private void run(String[] args, int index, int nodes) throws Exception {
    String name = "node-" + index;
    String next = "node-" + (index + 1) % nodes;
    join(args, name, HLAinteger64TimeFactory.NAME);
    Transfer out = transfer("Token", name, next);
    rti.publishInteractionClass(out.handle());
    String previous = "node-" + (index + nodes - 1) % nodes;
    rti.subscribeInteractionClass(transfer("Token", previous, name).handle());
    var times = (HLAinteger64TimeFactory) rti.getTimeFactory();
    start(times.makeInterval(SECOND));
    if (index == 0) {
      send(out, record("token", name, next), new byte[0], times.makeTime(SECOND));
    }
    Laps laps = new Laps();
    while (!times.makeFinal().equals(now)) {
      rti.nextMessageRequest(times.makeFinal());
      for (Message token : awaitGrant()) {
        laps.count();
        long arrival = ((HLAinteger64Time) now).getValue() + SECOND;
        send(out, record("token", name, next), token.tag(), times.makeTime(arrival));
      }
    }
    leave();
    laps.print();
  }
}
