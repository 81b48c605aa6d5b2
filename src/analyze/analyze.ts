import type { Source } from "../model/plan.ts";
import { decidesCodecs } from "../model/rules/resolved.ts";
import { crop } from "./crop.ts";
import type { Fact, FactContext } from "./fact.ts";
import { sidecars } from "./sidecars.ts";

/** Only conversions, rules for codecs and `cropdetect` need these, and other commands should not wait for their code. */
const forEncoding = (name: "lateStreams" | "coding" | "trims" | "trialCopies"): Fact => (source, context) =>
  context.rules.conversion || context.shown.crop || decidesCodecs(context.rules)
    ? import("./coding.ts").then(async (file) => await file[name](source, context) ?? {})
    : null;

const links: Fact = (source, context) =>
  context.rules.conversion || decidesCodecs(context.rules)
    ? import("./links.ts").then((file) => file.links(source, context) ?? {})
    : null;

const statistics: Fact = (source, context) =>
  context.shown.statistics ? import("./statistics.ts").then((file) => file.statistics(source, context)) : null;

const edited: Fact = (source, context) =>
  context.rules.edits ? import("./edited.ts").then((file) => file.edited(source, context)) : null;

const subtitleContent: Fact = (source, context) =>
  context.rules.detect?.value
    ? import("./subtitles/content.ts").then((file) => file.subtitleContent(source, context))
    : null;

const subtitleTiming: Fact = (source, context) =>
  context.rules.sync ? import("./subtitles/timing.ts").then((file) => file.subtitleTiming(source, context)) : null;

const release: Fact = (source, context) =>
  context.rules.dub ? import("./sound/release.ts").then((file) => file.release(source, context)) : null;

/** In order: a fact can use the facts before it. */
const FACTS: readonly Fact[] = [
  forEncoding("lateStreams"),
  sidecars,
  forEncoding("coding"),
  forEncoding("trims"),
  forEncoding("trialCopies"),
  links,
  crop,
  statistics,
  edited,
  subtitleContent,
  subtitleTiming,
  release,
];

/** Adds the facts that the rules or the command need. */
export async function analyze(header: Source, context: FactContext): Promise<Source> {
  let source = header;
  for (const fact of FACTS) {
    const pending = fact(source, context);
    if (pending) source = { ...source, ...await pending };
  }
  return source;
}
