const TIMES_IN_A_PIECE = 4096;

/** A timestamp file of format v2, in chunks. The times are in nanoseconds, and are written as milliseconds. */
export function* timestampLines(times: Float64Array): Generator<string> {
  yield "# timestamp format v2\n";
  for (let at = 0; at < times.length; at += TIMES_IN_A_PIECE) {
    const piece = times.subarray(at, at + TIMES_IN_A_PIECE);
    yield Array.from(piece, (time) => `${(time / 1e6).toFixed(6).replace(/\.?0+$/, "")}\n`).join("");
  }
}
