import java.util.ArrayList;
import java.util.List;

/** Times the second half of a token's laps, by when the compiler has done its work. */
final class Laps {
  private final List<Long> ends = new ArrayList<>();

  void count() {
    ends.add(System.nanoTime());
  }

  void print() {
    int last = ends.size() - 1;
    int middle = last / 2;
    System.out.println((ends.get(last) - ends.get(middle)) / (last - middle) + " ns a lap");
  }
}
