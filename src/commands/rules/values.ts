import { integer, type Parser } from "../options/values.ts";

/** commander turns a parser's null into an empty string, so a value that may be cleared travels in a box. */
export interface Setting<T> {
  readonly value: T | null;
}

/** The model says which numbers a rule may hold. */
export const wholeNumber: Parser<number> = integer(-Infinity);

/** `none`, or nothing at all, clears the value. */
export function clearable<T>(parse: Parser<T>): Parser<Setting<T>> {
  return (text) => ({ value: /^\s*(none)?\s*$/i.test(text) ? null : parse(text) });
}

export function settled<T>(setting: Setting<T> | undefined, current: T | null): T | null {
  return setting ? setting.value : current;
}
