package tandem;

import java.util.function.Supplier;

/** How a {@link Client} joins. Each method returns the options, so that calls can be chained. */
public final class Options {
  String address = System.getenv("TANDEM_GATEWAY");
  String token = System.getenv("TANDEM_GATEWAY_TOKEN");
  boolean oneByOne;
  Supplier<State> save;

  /** Makes those of a model that Tandem starts. */
  public Options() {}

  /** Sets the gateway's HOST:PORT, which defaults to {@code TANDEM_GATEWAY}. */
  public Options address(String hostAndPort) {
    address = hostAndPort;
    return this;
  }

  /** Sets the gateway's token, which defaults to {@code TANDEM_GATEWAY_TOKEN}. */
  public Options token(String secret) {
    token = secret;
    return this;
  }

  /** Leaves {@link Client#arrivals} empty, for a model that takes them with {@link Client#receive}. */
  public Options oneByOne() {
    oneByOne = true;
    return this;
  }

  /**
   * Makes the model part of checkpoints. The function is called from {@code advance}, and returns all that later steps
   * depend on, but for the client's streams. See {@link Client#restored}.
   */
  public Options save(Supplier<State> state) {
    save = state;
    return this;
  }
}
