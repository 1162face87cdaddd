package tandem;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Random;

/**
 * Random numbers that depend only on a seed and a name, on any machine. {@link #nextLong} and {@link #nextDouble} give
 * those of a Go model's stream, a PCG of 128 bits.
 */
public final class RandomStream extends Random {
  private static final long serialVersionUID = 1L;
  private static final long MULTIPLIER_HIGH = 2549297995355413924L;
  private static final long MULTIPLIER_LOW = 4865540595714422341L;
  private static final long INCREMENT_HIGH = 6364136223846793005L;
  private static final long INCREMENT_LOW = 1442695040888963407L;
  private static final long MIXER = 0xda942042e4dd58b5L;

  private final boolean keyed;
  private long high;
  private long low;

  /** Makes, from its start, the stream that a run with this seed has under a full name such as "Press.faults". */
  RandomStream(long seed, String fullName) {
    super(0);
    MessageDigest hash;
    try {
      hash = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
    hash.update(ByteBuffer.allocate(Long.BYTES).putLong(seed).array());
    ByteBuffer key = ByteBuffer.wrap(hash.digest(fullName.getBytes(UTF_8)));
    high = key.getLong();
    low = key.getLong();
    keyed = true;
  }

  long high() {
    return high;
  }

  long low() {
    return low;
  }

  void moveTo(long savedHigh, long savedLow) {
    high = savedHigh;
    low = savedLow;
  }

  /** Refuses, as the run's seed decides. */
  @Override
  public void setSeed(long seed) {
    if (keyed) { // Random's constructor calls this
      throw new TandemException("a stream cannot be given another seed");
    }
  }

  @Override
  public long nextLong() {
    long product = low * MULTIPLIER_LOW;
    long overflow = Math.multiplyHigh(low, MULTIPLIER_LOW) + (low < 0 ? MULTIPLIER_LOW : 0); // as if unsigned
    high = overflow + high * MULTIPLIER_LOW + low * MULTIPLIER_HIGH + INCREMENT_HIGH;
    low = product + INCREMENT_LOW;
    high += Long.compareUnsigned(low, product) < 0 ? 1 : 0;
    long mixed = (high ^ high >>> 32) * MIXER;
    return (mixed ^ mixed >>> 48) * (low | 1);
  }

  @Override
  protected int next(int bits) {
    return (int) (nextLong() >>> (Long.SIZE - bits));
  }

  @Override
  public double nextDouble() {
    return (nextLong() << 11 >>> 11) * 0x1p-53;
  }

  /** Draws from the standard normal distribution. Unlike Random's, it keeps no draw that a checkpoint would miss. */
  @Override
  public double nextGaussian() {
    return StrictMath.sqrt(exponential(2)) * StrictMath.cos(2 * Math.PI * nextDouble());
  }

  /** Draws from the exponential distribution with this mean. */
  public double exponential(double mean) {
    return -mean * StrictMath.log1p(-nextDouble());
  }
}
