/** Measures the episode-name parser: scripts/deno run --allow-read --allow-env scripts/measure-names.ts FOLDER [--list] */

import { join } from "node:path";
import { isMap, isScalar, parseDocument } from "yaml";
import { parseEpisodeName } from "../src/model/episode/name.ts";

interface Entry {
  readonly name: string;
  readonly season: number | null;
  readonly episodes: readonly number[];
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
    if (!/^(-|__default__)/.test(name)) entries.set(name, entry(name, values.season, values.episode));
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

function judge({ name, season, episodes }: Entry): Verdict {
  const found = parseEpisodeName(name);
  if (found === null || found.episodes.length === 0) return "unknown";
  return found.season === season && found.episodes.join() === episodes.join() ? "right" : "wrong";
}

function report(title: string, entries: readonly Entry[]): void {
  const stated = entries.filter(({ episodes }) => episodes.length > 0).map(judge);
  const others = entries.filter(({ episodes }) => episodes.length === 0).map(judge);
  const shares = (["right", "wrong", "unknown"] as const).map((verdict) => {
    const count = stated.filter((each) => each === verdict).length;
    return `${count} ${verdict} (${(100 * count / stated.length).toFixed(1)}%)`;
  });
  const invented = others.filter((verdict) => verdict === "wrong").length;
  console.log(`${title}: ${stated.length} with an episode: ${shares.join(", ")}`);
  console.log(`${" ".repeat(title.length)}  ${others.length} without: ${invented} given one`);
}

const [folder, option] = Deno.args;
if (folder === undefined) {
  console.error("usage: measure-names.ts FOLDER [--list], where FOLDER holds guessit-episodes.yml and anitomy.json");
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
