/** Parsers for option values. Each error says what a valid value is. */
import { InvalidArgumentError } from "@commander-js/extra-typings";
import { parseLanguage } from "../../model/language.ts";
import { parseTime } from "../../model/time.ts";
import { parseTarget, type Target } from "../../model/tuning.ts";

export type Parser<T> = (text: string) => T;

export function refuse(expectation: string): never {
  throw new InvalidArgumentError(`Use ${expectation}.`);
}

export function integer(lowest: number, highest = Infinity): Parser<number> {
  return (text) => {
    const value = /^[-+]?\d{1,15}$/.test(text.trim()) ? Number(text) : NaN;
    if (value >= lowest && value <= highest) return value;
    return refuse(
      `a whole number${lowest === -Infinity ? "" : ` from ${lowest}`}${highest === Infinity ? "" : ` to ${highest}`}`,
    );
  };
}

export function decimal(lowest: number, highest: number): Parser<number> {
  return (text) => {
    const value = /^\d*\.?\d+$/.test(text.trim()) ? Number(text) : NaN;
    return value >= lowest && value <= highest ? value : refuse(`a number from ${lowest} to ${highest}`);
  };
}

/** Ignores letter case. */
export function oneOf<const T extends string>(...choices: readonly T[]): Parser<T> {
  return (text) =>
    choices.find((choice) => choice === text.trim().toLowerCase()) ?? refuse(`one of ${choices.join(", ")}`);
}

export function listOf<T>(item: Parser<T>): Parser<T[]> {
  return (text) => text.split(",").map((part) => item(part.trim()));
}

/** For an option that may be given several times. */
export function repeated<T>(item: Parser<T>): (text: string, earlier: T[] | undefined) => T[] {
  return (text, earlier = []) => [...earlier, item(text)];
}

export function nonEmpty(text: string): string {
  return text.trim() === "" ? refuse("some text") : text;
}

export function language(text: string): string {
  return parseLanguage(text) ?? refuse("a language such as de, ger, pt-BR or German");
}

export function seconds(text: string): number {
  return parseTime(text) ?? refuse("seconds or MM:SS");
}

export function positiveSeconds(text: string): number {
  return parseTime(text) || refuse("a duration above zero, in seconds or as MM:SS");
}

export function target(text: string): Target {
  return parseTarget(text) ?? refuse("ssim=0.985 (up to 1), vmaf=95 (up to 100) or xpsnr=42 (in dB)");
}
