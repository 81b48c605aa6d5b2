/** Measures the name parser: scripts/deno run --allow-read --allow-env scripts/measure-names.ts FOLDER [--list] */

import { join } from "node:path";
import { crc32 } from "node:zlib";
import { isMap, isScalar, parseDocument } from "yaml";
import { parseEpisodeName } from "../src/model/episode/name.ts";
import { parseMediaName } from "../src/model/episode/title.ts";
import { nameKey } from "../src/model/name-key.ts";

interface Entry {
  readonly name: string;
  readonly season: number | null;
  readonly episodes: readonly number[];
  readonly title?: unknown;
  /** The label is for guessit with an option, such as a known title. */
  readonly hasOption?: boolean;
  /** The test checks only the first episode. */
  readonly isFirstOnly?: boolean;
}

type Verdict = "right" | "wrong" | "unknown";

function entry(name: string, season: unknown, episodes: unknown): Entry {
  const numbers = [episodes ?? []].flat().map(Number);
  return { name, season: season === undefined ? null : Number(season), episodes: numbers };
}

/** A name without values has the values of the next one. A leading `-` marks values that must not be found. */
function guessitEntries(text: string): Entry[] {
  const { contents } = parseDocument(text, { uniqueKeys: false });
  const entries = new Map<string, Entry>();
  let values: Record<string, unknown> = {};
  for (const { key, value } of isMap(contents) ? contents.items.toReversed() : []) {
    if (isMap(value)) values = value.toJSON();
    const name = String(isScalar(key) ? key.value : key);
    if (!/^(-|__default__)/.test(name)) {
      const { season, episode, title, options } = values;
      entries.set(name, { ...entry(name, season, episode), title, hasOption: options !== undefined });
    }
  }
  return [...entries.values()].reverse();
}

/** Two episodes are the ends of a range. */
function anitomyEntries(text: string): Entry[] {
  const records: { input: string; output: Record<string, unknown> }[] = JSON.parse(text);
  return records.map(({ input, output }) => {
    const [first = 0, last] = Array.isArray(output.episode) ? output.episode.map(Number) : [];
    const range = last === undefined ? null : Array.from({ length: last - first + 1 }, (_, index) => first + index);
    return entry(input, output.season, range ?? output.episode);
  });
}

/** Each line has a season, episodes with commas, flags and a name. A repeated name counts once. */
function tableEntries(text: string): Entry[] {
  const rows = text.split(/\r?\n/).filter(Boolean).map((line) => line.split("\t"));
  return rows.filter((row, at) => rows.findIndex((other) => other[3] === row[3]) === at).map((
    [season, episodes = "", flags = "", name = ""],
  ) => ({ ...entry(name, season || undefined, episodes.split(",")), isFirstOnly: flags.includes("first") }));
}

/** `asTested` compares only what the test checks, and takes an absolute number for season 1. */
function judge({ name, season, episodes, isFirstOnly }: Entry, asTested = false): Verdict {
  const found = parseEpisodeName(name);
  if (found === null || found.episodes.length === 0) return "unknown";
  const hasSeason = asTested ? season === null || (found.season ?? 1) === season : found.season === season;
  const hasEpisodes = asTested && isFirstOnly
    ? found.episodes[0] === episodes[0]
    : found.episodes.join() === episodes.join();
  return hasSeason && hasEpisodes ? "right" : "wrong";
}

function report(title: string, entries: readonly Entry[], asTested = false): void {
  const verdictOf = (each: Entry): Verdict => judge(each, asTested);
  const stated = entries.filter(({ episodes }) => episodes.length > 0).map(verdictOf);
  const others = entries.filter(({ episodes }) => episodes.length === 0).map(verdictOf);
  const shares = (["right", "wrong", "unknown"] as const).map((verdict) => {
    const count = stated.filter((each) => each === verdict).length;
    return `${count} ${verdict} (${(100 * count / stated.length).toFixed(1)}%)`;
  });
  const invented = others.filter((verdict) => verdict === "wrong").length;
  console.log(`${title}: ${stated.length} with an episode: ${shares.join(", ")}`);
  if (others.length > 0) console.log(`${" ".repeat(title.length)}  ${others.length} without: ${invented} given one`);
}

/** A third of the names is set aside: `--list` never shows them. */
function reportTitles(set: string, entries: readonly Entry[], lists: boolean): void {
  const titled = entries.filter(({ title }) => title !== undefined);
  const isRight = ({ name, title }: Entry): boolean =>
    nameKey(parseMediaName(name).title ?? "") === nameKey(String(title));
  const { aside = [], development = [] } = Object.groupBy(
    titled,
    ({ name }) => crc32(name) % 3 === 0 ? "aside" : "development",
  );
  for (const { name, title } of lists ? development.filter((each) => !isRight(each)) : []) {
    console.log(["title", title, parseMediaName(name).title, name].join("\t"));
  }
  const share = (some: readonly Entry[]): string =>
    `${some.filter(isRight).length} of ${some.length} (${
      (100 * some.filter(isRight).length / some.length).toFixed(1)
    }%)`;
  console.log(`titles of ${set}: ${share(development)} right; set aside: ${share(aside)}`);
}

function reportSpeed(names: readonly string[]): void {
  const milliseconds = (some: readonly string[]): number => {
    const start = performance.now();
    some.forEach((name) => parseMediaName(name));
    return (performance.now() - start) / some.length;
  };
  const each = Math.min(...Array.from({ length: 5 }, () => milliseconds(names)));
  const hostile = ["1", "1.", "s1e1", "[", "[a]", "(", " - ", "a.", "1x1-", "2001 ", "PROPER.", "cd1 ", "a/", "E01 "]
    .map((part) => milliseconds([`x ${part.repeat(4000 / part.length)}!.mkv`]));
  console.log(`${each.toFixed(3)} ms a name; the slowest hostile name: ${Math.max(...hostile).toFixed(1)} ms`);
}

const [folder, option] = Deno.args;
if (folder === undefined) {
  console.error(
    "usage: measure-names.ts FOLDER [--list], where FOLDER holds guessit-episodes.yml, guessit-movies.yml and anitomy.json",
  );
  Deno.exit(2);
}
const guessit = guessitEntries(Deno.readTextFileSync(join(folder, "guessit-episodes.yml")));
const anitomy = anitomyEntries(Deno.readTextFileSync(join(folder, "anitomy.json")));
const all = [...guessit, ...anitomy];
for (const each of option === "--list" ? all : []) {
  const verdict = judge(each);
  if (verdict === "right" || (verdict === "unknown" && each.episodes.length === 0)) continue;
  const [wanted, found] = [each, parseEpisodeName(each.name)].map((it) => it ? `${it.season}/${it.episodes}` : "-");
  console.log([verdict, wanted, found, each.name].join("\t"));
}
report("guessit", guessit);
report("anitomy", anitomy);
report("both", all);
report("without options", all.filter(({ hasOption }) => !hasOption));
for (const { name } of [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".tsv"))) {
  const entries = tableEntries(Deno.readTextFileSync(join(folder, name)));
  report(name, entries, true);
  report(`${name}, strictly`, entries);
}
const movies = guessitEntries(Deno.readTextFileSync(join(folder, "guessit-movies.yml")));
reportTitles("episodes", guessit, option === "--list");
reportTitles("movies", movies, option === "--list");
reportSpeed([...all, ...movies].map(({ name }) => name));
