import { integer, type Parser } from "../options/values.ts";

/** commander turns a parser's null into an empty string, so a value that can be null is wrapped in an object. */
export interface Setting<T> {
  readonly value: T | null;
}

/** The range is checked in `model/rules/problems.ts`. */
export const wholeNumber: Parser<number> = integer(-Infinity);

/** `none` or an empty string clears the value. */
export function clearable<T>(parse: Parser<T>): Parser<Setting<T>> {
  return (text) => ({ value: /^\s*(none)?\s*$/i.test(text) ? null : parse(text) });
}

export function settled<T>(setting: Setting<T> | undefined, current: T | null): T | null {
  return setting ? setting.value : current;
}
