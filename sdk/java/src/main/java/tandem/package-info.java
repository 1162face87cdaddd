/**
 * Joins a Java model to a Tandem federation. Start with {@link tandem.Client}.
 *
 * <p>A time that is a {@code double} is in the federation's unit. One that is a {@code long} is in ticks, and exact.
 */
package tandem;
