/** Reads `1.5`, `3/2` or a number; null for `N/A` and `0/0`. */
export function numberOf(value: unknown): number | null {
  if (value === undefined || value === "") return null;
  const [numerator, denominator = "1"] = String(value).split("/");
  const result = Number(numerator) / Number(denominator);
  return Number.isFinite(result) ? result : null;
}
