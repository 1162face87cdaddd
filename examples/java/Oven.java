import java.util.ArrayDeque;
import java.util.Queue;
import tandem.Arrival;
import tandem.Client;
import tandem.Entity;

/** An oven that bakes one part at a time, behind a buffer of two places. */
public final class Oven {
  private static final int PLACES = 2;
  private static final double BAKE = 7.31; // minutes

  private Oven() {}

  public static void main(String[] args) {
    try (Client client = new Client()) {
      Queue<Entity> buffer = new ArrayDeque<>();
      Entity baking = null;
      long due = Client.NEVER; // in ticks, because sums of doubles drift
      client.setRoom("In", PLACES);
      while (client.advanceTicks(due)) {
        if (client.ticks() == due) {
          client.sink("Done", baking);
          baking = null;
          due = Client.NEVER;
        }
        for (Arrival arrival : client.arrivals()) {
          buffer.add(arrival.entity());
        }
        if (baking == null && !buffer.isEmpty()) {
          baking = buffer.remove();
          due = client.ticks() + client.toTicks(BAKE);
        }
        // The handler allows for parts on their way, so only those that are here count.
        client.setRoom("In", PLACES - buffer.size());
      }
    }
  }
}
