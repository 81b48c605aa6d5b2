const MAX_ENTRIES = 5000;

/** Remembers the results of a slow function. A library repeats the same few titles and languages in thousands of files. */
export function cached<Values extends (string | null)[], Result>(
  compute: (...values: Values) => Result,
): (...values: Values) => Result {
  const results = new Map<string | null | undefined, Result>();
  return (...values) => {
    const key = values.length === 1 ? values[0] : values.join("\0");
    if (results.size > MAX_ENTRIES) results.clear();
    if (!results.has(key)) results.set(key, compute(...values));
    return results.get(key) as Result;
  };
}
