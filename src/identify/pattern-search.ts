/** Finds the patterns that match a name. Fast with hundreds of patterns, and time-limited for any regex. */

import { FfxError } from "../model/error.ts";
import { backtrackingBound, foldCase, requiredLiterals } from "../model/expression/analysis.ts";
import { compileTokens, expressionTokens, inAnyAlphabet } from "../model/expression/compile.ts";
import type { Pattern, Show } from "../model/rules/rules.ts";

export interface Hit {
  readonly show: Show;
  readonly pattern: Pattern;
  readonly match: RegExpExecArray;
}

type Search = (name: string) => RegExpExecArray | null;

interface Entry {
  readonly show: Show;
  readonly pattern: Pattern;
  readonly regex: string;
  readonly tokens: readonly string[];
  readonly literals: readonly string[];
  search?: Search;
}

interface Trie {
  readonly entries: Entry[];
  readonly next: Map<number, Trie>;
}

/** This much backtracking takes a few milliseconds at most. A regex that may need more runs with a timeout. */
const MAX_UNWATCHED_WAYS = 1e7;
/** A pattern's time budget. Each name adds a little, so a slow regex costs this once per run, not once per file. */
const ALLOWANCE_MS = 1000;
const TOP_UP_MS = 10;

export function describePattern({ show, pattern }: Pick<Hit, "show" | "pattern">): string {
  return `pattern ${pattern.id} of ${show.name} (${pattern.regex})`;
}

/** The returned function takes a file name, a show to limit the search to, and the path for messages. */
export function patternSearch(shows: readonly Show[]): (name: string, only: Show | null, path: string) => Hit[] {
  const trie = byRarestLiteral(shows.flatMap((show) =>
    show.patterns.flatMap((pattern) => {
      const { regex } = pattern;
      if (regex === null) return [];
      const tokens = expressionTokens(regex);
      return { show, pattern, regex, tokens, literals: requiredLiterals(tokens) };
    })
  ));
  return (name, only, path) => {
    const folded = foldCase(name);
    const hits: Hit[] = [];
    for (const entry of entriesIn(trie, folded)) {
      const { show, pattern, literals } = entry;
      if ((only && show !== only) || !literals.every((literal) => folded.includes(literal))) continue;
      const match = run(entry, name, path);
      if (match) hits.push({ show, pattern, match });
    }
    return hits.sort((a, b) => a.pattern.id - b.pattern.id);
  };
}

/** Indexes each pattern by its rarest literal, because a release group's name may be in every pattern. */
function byRarestLiteral(entries: readonly Entry[]): Trie {
  const uses = Map.groupBy(entries.flatMap(({ literals }) => literals), (literal) => literal);
  const commonness = (literal: string): number => (uses.get(literal)?.length ?? 0) + 1 / literal.length;
  const root: Trie = { entries: [], next: new Map() };
  for (const entry of entries) {
    const [key = ""] = entry.literals.toSorted((a, b) => commonness(a) - commonness(b));
    let node = root;
    for (let at = 0; at < key.length; at++) {
      const child = node.next.get(key.charCodeAt(at)) ?? { entries: [], next: new Map() };
      node.next.set(key.charCodeAt(at), child);
      node = child;
    }
    node.entries.push(entry);
  }
  return root;
}

function entriesIn(root: Trie, text: string): Set<Entry> {
  const found = new Set(root.entries);
  for (let start = 0; start < text.length; start++) {
    let node: Trie | undefined = root;
    for (let at = start; at < text.length && (node = node.next.get(text.charCodeAt(at))); at++) {
      for (const entry of node.entries) found.add(entry);
    }
  }
  return found;
}

function run(entry: Entry, name: string, path: string): RegExpExecArray | null {
  try {
    return (entry.search ??= boundedSearch(entry))(name);
  } catch (cause) {
    // The error comes from the vm context, so it is not an instance of our `Error`.
    const isSlow = Object(cause).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
    if (!isSlow && !(cause instanceof FfxError)) throw cause;
    throw new FfxError(`${describePattern(entry)} ${isSlow ? "takes too long on this name" : "is not valid"}`, {
      path,
      hint: `${isSlow ? "avoid nested repetition and many .* in the regex: " : ""}change it with ffx pattern set`,
      cause,
    });
  }
}

function boundedSearch({ tokens, regex }: Entry): Search {
  const ways = backtrackingBound(tokens);
  const forAscii = compileTokens(tokens, regex);
  let forOthers: RegExp | undefined;
  let allowance = ALLOWANCE_MS;
  return (name) => {
    const expression = /^[ -~]*$/.test(name) ? forAscii : forOthers ??= compileTokens(inAnyAlphabet(tokens), regex);
    if (ways(name) <= MAX_UNWATCHED_WAYS) return expression.exec(name);
    const start = performance.now();
    try {
      return (watched ??= startWatch())(() => expression.exec(name), Math.ceil(allowance));
    } finally {
      allowance = Math.min(ALLOWANCE_MS, Math.max(0, allowance - (performance.now() - start)) + TOP_UP_MS);
    }
  };
}

type Watch = <T>(work: () => T, timeout: number) => T;

let watched: Watch | undefined;

/** Only a vm script timeout can interrupt a running regex. node:vm is slow to load, so it is loaded on first use. */
function startWatch(): Watch {
  const vm = globalThis.process.getBuiltinModule("node:vm");
  const [context, script] = [vm.createContext({}), new vm.Script("work()")];
  return (work, timeout) => script.runInContext(Object.assign(context, { work }), { timeout });
}
