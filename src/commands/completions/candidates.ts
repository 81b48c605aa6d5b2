import { BUILT_IN_CLIENTS } from "../../model/clients.ts";
import { BUILT_IN_ENCODERS } from "../../model/encoders.ts";
import { commonLanguages, iso639 } from "../../model/language.ts";
import type { Config } from "../../platform/config/config.ts";
import type { NextWord } from "../program/next-word.ts";
import { readShows } from "../rules/database.ts";

/** Called only if the configuration has a say, so that a broken one does not stop all completion. */
type LoadConfig = () => Config | Promise<Config>;

/** The whole words that can stand where `typed` is, apart from options and paths. */
export async function candidatesFor(next: NextWord, typed: string, config: LoadConfig): Promise<string[]> {
  const earlier = next.isList ? typed.replace(/[^,]*$/, "") : "";
  const names = [...next.words, ...await namesOf(next.value, typed.slice(earlier.length), config)];
  return [...new Set(names)].filter((name) => !/\p{Cc}/u.test(name) && !earlier.split(",").includes(name))
    .map((name) => earlier + name);
}

async function namesOf(value: NextWord["value"], typed: string, config: LoadConfig): Promise<string[]> {
  switch (value) {
    case "show":
      // A dry run, so that an old database does not ask about migration during completion.
      return (await readShows({ config: await config(), dryRun: true, yes: false })).map(({ name }) => name);
    case "language":
      // `en` is complete, so `eng` is offered only for a third letter.
      return commonLanguages().flatMap((tag) => typed.length < 3 ? tag : [iso639(tag), iso639(tag, "T")]);
    case "client":
      return Object.keys({ ...BUILT_IN_CLIENTS, ...(await config()).clients });
    case "encoder":
      return Object.keys({ ...BUILT_IN_ENCODERS, ...(await config()).encoders });
    default:
      return [];
  }
}
