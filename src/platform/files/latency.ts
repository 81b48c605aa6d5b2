/** A blocking call is fastest on a local disk. On a share, calls on other threads are faster, since they wait side by side. */

/** Handing a call to another thread costs about 0.1 ms. */
const SLOW_MS = 0.25;
/** One pause of the whole process must not count for more than this. */
const LONGEST_SAMPLE_MS = 1;
const SAMPLE_WEIGHT = 0.1;
/** A sample on a share holds up every file, so each slow one doubles the distance to the next. */
const [FEWEST_CALLS_BETWEEN_SAMPLES, MOST_CALLS_BETWEEN_SAMPLES] = [200, 3200];
/** Reading the clock twice costs a third as much as a call to a local disk. A prime, so that every kind of call is sampled. */
const LOCAL_CALLS_PER_SAMPLE = 7;

let averageMs = 0;
let localCalls = 0;
let callsToOverlap = 0;
let callsBetweenSamples = 0;

/** Makes one of two equal calls, depending on how long the last blocking calls took. */
export function blockingIfQuick<T>(blocking: () => T, overlapping: () => Promise<T>): T | Promise<T> {
  return isQuick() ? timed(blocking) : overlapping();
}

/** Whether the next call should block. If so, make it through `timed`. */
export function isQuick(): boolean {
  return callsToOverlap-- <= 0;
}

/** Whether the last calls were far from slow. For calls that take too long to be samples themselves. */
export function isLocalDisk(): boolean {
  return averageMs > 0 && averageMs < SLOW_MS / 4;
}

export function timed<T>(blocking: () => T): T {
  if (isLocalDisk() && ++localCalls % LOCAL_CALLS_PER_SAMPLE !== 0) return blocking();
  const start = performance.now();
  const result = blocking();
  averageMs += (Math.min(performance.now() - start, LONGEST_SAMPLE_MS) - averageMs) * SAMPLE_WEIGHT;
  const doubled = Math.min(Math.max(2 * callsBetweenSamples, FEWEST_CALLS_BETWEEN_SAMPLES), MOST_CALLS_BETWEEN_SAMPLES);
  callsToOverlap = callsBetweenSamples = averageMs > SLOW_MS ? doubled : 0;
  // After those calls, the next sample alone decides.
  averageMs = Math.min(averageMs, SLOW_MS);
  return result;
}
