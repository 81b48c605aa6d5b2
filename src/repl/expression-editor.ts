import { basename, dirname, join } from "node:path";
import { createMatcher } from "../identify/match.ts";
import { FfxError } from "../model/error.ts";
import type { OwnedPattern } from "../model/rules/edits.ts";
import { patternProblems } from "../model/rules/problems.ts";
import { isMediaName } from "../platform/files/walk.ts";
import { label } from "../ui/labels.ts";
import { numberingText } from "../ui/media-text.ts";
import { askText, choiceWidth } from "../ui/prompts.ts";
import { tableLines } from "../ui/table.ts";
import { safe } from "../ui/terminal.ts";
import { problemWith } from "./fields.ts";
import { readableNames } from "./files.ts";

const TESTED_NAMES = 12;

/** The sample and the media files next to it or, without a sample, those in the working folder. */
export function testPaths(sample: string | null): string[] {
  const folder = dirname(sample ?? ".");
  const beside = readableNames(folder).filter((name) => isMediaName(name) && name !== basename(sample ?? ""));
  return [sample ?? [], ...beside.map((name) => join(folder, name))].flat().slice(0, TESTED_NAMES);
}

/** Asks for a regex, and shows after each key which episode numbers it finds in the paths. */
export function askExpression({ show, pattern }: OwnedPattern, paths: readonly string[]): Promise<string> {
  const problem = (regex: string): string | null => problemWith("regex", patternProblems({ ...pattern, regex }));
  // Moving the cursor must not run a slow regex again.
  const tested = new Map<string, string[]>();
  const test = (regex: string): string[] => {
    const reason = problem(regex);
    if (reason !== null) return [safe(reason.replace(` ${regex} `, " "))];
    return paths.length === 0
      ? [label("expression.noNames")]
      : resultTable({ show, pattern: { ...pattern, regex } }, paths);
  };
  const lines = (regex: string): string[] => {
    const result = tested.get(regex) ?? test(regex);
    tested.set(regex, result);
    return [label("expression.about"), "", ...result];
  };
  return askText({ title: label("rules.expression"), text: pattern.regex ?? "", lines, problem });
}

function resultTable(owned: OwnedPattern, paths: readonly string[]): string[] {
  const resultOf = tester(owned);
  const columns = [label("heading.file"), label("section.episode")].map((heading) => ({ heading, shrinks: true }));
  return tableLines(columns, paths.map((path) => [basename(path), resultOf(path)]), choiceWidth());
}

/** Returns a function that tests a path against only this pattern. */
export function tester({ show, pattern }: OwnedPattern): (path: string) => string {
  const match = createMatcher([{ ...show, patterns: [pattern] }]);
  return (path) => {
    try {
      const found = match(path);
      return found.pattern ? numberingText({ ...found.numbering, shiftedBy: null }) : label("expression.noMatch");
    } catch (error) {
      if (error instanceof FfxError) return error.reason.replace(/^pattern .*\) /s, "");
      throw error;
    }
  };
}
