import type { Source } from "../model/plan.ts";
import { coding, lateStreams } from "./coding.ts";
import { crop } from "./crop.ts";
import type { Fact, FactContext } from "./fact.ts";
import { sidecars } from "./sidecars.ts";

const statistics: Fact = (source, context) =>
  context.shown.statistics ? import("./statistics.ts").then((file) => file.statistics(source, context)) : null;

const edited: Fact = (source, context) =>
  context.rules.edits ? import("./edited.ts").then((file) => file.edited(source, context)) : null;

/** In order: a fact can use the facts before it. */
const FACTS: readonly Fact[] = [lateStreams, sidecars, coding, crop, statistics, edited];

/** Adds the facts that the rules or the command need. */
export async function analyze(header: Source, context: FactContext): Promise<Source> {
  let source = header;
  for (const fact of FACTS) {
    const pending = fact(source, context);
    if (pending) source = { ...source, ...await pending };
  }
  return source;
}
