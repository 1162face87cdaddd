import hla.rti1516_2025.exceptions.RTIexception;
import hla.rti1516_2025.time.HLAinteger64Time;
import hla.rti1516_2025.time.HLAinteger64TimeFactory;

/** The wheel production line of the bicycle factory: it makes wheels, and mends faulty ones. */
final class WheelLine extends Federate {
  private static final long MINUTE = 1_000_000;
  private static final long END = 100_000 * MINUTE;
  private static final long CYCLE = 20 * MINUTE;
  private static final long TRAVEL = 100 * MINUTE;

  private HLAinteger64TimeFactory times;
  private Transfer out;

  /** A machine with a queue. It knows when a wheel will be done, so it sends it on at once. */
  private final class Station {
    private final long duration;
    private long free;

    Station(long duration) {
      this.duration = duration;
    }

    void take(long size, byte[] tag) throws RTIexception {
      free = Math.max(free, time()) + duration;
      var wheel = record("wheel", "WPL", "BAL", encoders.createHLAinteger64BE(size));
      send(out, wheel, tag, times.makeTime(free + TRAVEL));
    }
  }

  public static void main(String[] args) throws Exception {
    new WheelLine().run(args);
  }

  private long time() {
    return ((HLAinteger64Time) now).getValue();
  }

  private void run(String[] args) throws Exception {
    join(args, "WPL", HLAinteger64TimeFactory.NAME);
    times = (HLAinteger64TimeFactory) rti.getTimeFactory();
    out = transfer("Wheel", "WPL", "BAL");
    rti.publishInteractionClass(out.handle());
    rti.subscribeInteractionClass(transfer("Wheel", "BAL", "WPL").handle());
    start(times.makeInterval(TRAVEL));

    Station making = new Station(CYCLE);
    Station mending = new Station(17 * MINUTE);
    for (long nextWheel = CYCLE; nextWheel <= END; ) {
      rti.nextMessageRequest(times.makeTime(nextWheel));
      for (Message faulty : awaitGrant()) {
        var size = encoders.createHLAinteger64BE();
        record("", "", "", size).decode(faulty.value());
        mending.take(size.getValue(), faulty.tag());
      }
      if (time() == nextWheel) {
        making.take(26, new byte[0]);
        nextWheel += CYCLE;
      }
    }
    leave();
  }
}
