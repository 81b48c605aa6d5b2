/** The schema checks only the structure of the rules file. The model (`showProblems`) validates the values. */
import * as v from "valibot";
import { isAbsolute } from "node:path";
import { parseLanguage } from "../../model/language.ts";
import { TRACK_FLAGS } from "../../model/media.ts";
import type { Answer } from "../../model/rules/answer.ts";
import { UNSAVED } from "../../model/rules/edits.ts";
import { DROP_KINDS, type Policy, policyProblem, policySettingsOf, TITLE_STYLES } from "../../model/rules/policy.ts";
import { type RuleProblem, showProblems } from "../../model/rules/problems.ts";
import type { Show } from "../../model/rules/rules.ts";
import type { Digits } from "../../model/settings.ts";
import { readJsonFile } from "../json/json.ts";
import { RULES_FILE_VERSION } from "./rules-json.ts";

import { parseTarget } from "../../model/tuning.ts";

const orNull = <Schema extends v.GenericSchema>(schema: Schema): v.NullishSchema<Schema, null> =>
  v.nullish(schema, null);
const Word = v.pipe(v.string(), v.trim(), v.toLowerCase());

const Language = v.pipe(
  v.string(),
  v.check(
    (text) => parseLanguage(text) !== null,
    ({ input }) => `expected a language such as "ger" or "pt-BR", found ${JSON.stringify(input)}`,
  ),
  v.transform(parseLanguage),
);

const Flags = v.array(v.pipe(Word, v.picklist(TRACK_FLAGS)));
const Tags = v.nullish(v.record(v.string(), v.pipe(v.union([v.string(), v.number()]), v.transform(String))), {});

const Track = v.object({
  source: v.object({
    type: v.pipe(Word, v.picklist(["video", "audio", "subtitle"])),
    index: orNull(v.number()),
    language: orNull(Language),
    title: orNull(v.string()),
    flags: orNull(Flags),
    codec: orNull(Word),
    channels: orNull(v.number()),
  }),
  language: orNull(Language),
  title: orNull(v.string()),
  flags: orNull(Flags),
  tags: Tags,
  audioLayout: orNull(Word),
  optional: v.nullish(v.boolean(), false),
});

const Shifts = v.nullish(
  v.array(v.pipe(
    v.object({
      season: v.number(),
      firstEpisode: orNull(v.number()),
      lastEpisode: orNull(v.number()),
      seasonOffset: v.nullish(v.number(), 0),
      episodeOffset: v.nullish(v.number(), 0),
    }),
    v.transform((shift) => ({ id: UNSAVED, ...shift })),
  )),
  [],
);

const Pattern = v.pipe(
  v.object({
    regex: orNull(v.string()),
    anyName: v.nullish(v.boolean(), false),
    quality: orNull(v.number()),
    tags: Tags,
    shifts: Shifts,
    tracks: v.array(Track),
  }),
  v.check(({ regex, anyName }) => regex !== null || anyName, 'the key "regex" is missing'),
  v.check(({ regex, anyName }) => regex === null || !anyName, 'expected "regex" or "anyName", found both'),
  v.transform(({ anyName: _, ...pattern }) => ({ id: UNSAVED, ...pattern })),
);

/** A language, or one of these words. */
function languageOr(...words: string[]): v.GenericSchema<string, string> {
  const read = (text: string): string | null =>
    words.find((word) => word === text.trim().toLowerCase()) ?? parseLanguage(text);
  const expected = ['a language such as "ger" or "pt-BR"', ...words.map((word) => `"${word}"`)].join(", or ");
  return v.pipe(
    v.string(),
    v.check((text) => read(text) !== null, ({ input }) => `expected ${expected}, found ${JSON.stringify(input)}`),
    v.transform((text) => read(text) ?? text),
  );
}

const orAbsent = <Schema extends v.GenericSchema>(
  schema: Schema,
): v.GenericSchema<unknown, v.InferOutput<Schema> | undefined> =>
  v.optional(v.pipe(v.nullable(schema), v.transform((value) => value ?? undefined)));

const AnswerSchema = v.object({
  kind: v.pipe(Word, v.picklist(["show", "movie"])),
  title: v.pipe(v.string(), v.nonEmpty()),
  id: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
  name: v.pipe(v.string(), v.nonEmpty()),
  year: orNull(v.pipe(v.number(), v.integer())),
});

const PolicySchema = v.pipe(
  v.object({
    folder: v.pipe(
      v.string(),
      v.check((path) => isAbsolute(path) && !path.includes("\0"), "expected an absolute path"),
    ),
    keepAudio: orAbsent(v.array(languageOr("original", "all"))),
    keepSubtitles: orAbsent(v.array(languageOr("original", "all"))),
    preferAudio: orAbsent(v.array(languageOr("original"))),
    preferSubtitles: orAbsent(v.array(languageOr())),
    drop: orAbsent(v.array(v.pipe(Word, v.picklist(DROP_KINDS)))),
    inferFlags: orAbsent(v.boolean()),
    detect: orAbsent(v.boolean()),
    titles: orAbsent(v.pipe(Word, v.picklist(TITLE_STYLES))),
    sortTracks: orAbsent(v.boolean()),
    originalLanguage: orAbsent(v.pipe(languageOr(), v.notValue("und", 'expected a language other than "und"'))),
    untaggedAudio: orAbsent(languageOr("original")),
    playOn: orAbsent(v.array(v.pipe(Word, v.nonEmpty()))),
    shrink: orAbsent(v.pipe(v.string(), v.trim(), v.nonEmpty())),
    minSaving: orAbsent(v.pipe(v.number(), v.minValue(0), v.maxValue(99))),
    target: orAbsent(
      v.pipe(
        Word,
        v.check((text) => text === "none" || parseTarget(text) !== null, 'expected a target such as "ssim=0.985"'),
      ),
    ),
  }),
  v.check((policy) => policyProblem(policy) === null, ({ input }) => policyProblem(input) ?? ""),
  v.transform(({ folder, ...settings }): Policy => ({ folder, settings: policySettingsOf(settings) })),
);

function showSchema(digits: Digits): v.GenericSchema<unknown, Show> {
  const width = (key: keyof Digits): v.GenericSchema<unknown, number> => v.nullish(v.number(), digits[key]);
  const Widths = v.object({
    indexSeason: width("indexSeason"),
    indexEpisode: width("indexEpisode"),
    indicatorSeason: width("indicatorSeason"),
    indicatorEpisode: width("indicatorEpisode"),
  });
  return v.object({
    id: v.number(),
    name: v.string(),
    year: orNull(v.number()),
    quality: orNull(v.number()),
    notes: v.nullish(v.string(), ""),
    episodeGroup: orNull(v.string()),
    digits: v.nullish(Widths, digits),
    shifts: Shifts,
    patterns: v.nullish(v.array(Pattern), []),
  });
}

/** `digits` is the default for shows that do not set it. `warn` is called for each unknown key. */
export function readRulesFile(
  path: string,
  digits: Digits,
  warn: (warning: string) => void,
): { shows: Show[]; policies: Policy[]; answers: Answer[] } {
  const Shows = v.pipe(
    v.array(showSchema(digits)),
    v.rawCheck(({ dataset, addIssue }) => {
      const [problem] = dataset.typed ? problemsOf(dataset.value) : [];
      if (problem) addIssue({ message: problem.reason, path: issuePath(problem) });
    }),
  );
  const Version = v.pipe(
    v.number(),
    v.value(RULES_FILE_VERSION, `this ffx reads only version ${RULES_FILE_VERSION} of the rules file`),
  );
  const File = v.pipe(
    v.object({
      version: v.optional(Version),
      shows: v.optional(Shows),
      policies: v.nullish(v.array(PolicySchema)),
      answers: v.nullish(v.array(AnswerSchema), []),
    }),
    v.check(({ shows, policies }) => Boolean(shows ?? policies), 'the key "shows" is missing'),
  );
  const { shows = [], policies, answers } = readJsonFile(path, File, warn);
  return { shows, policies: policies ?? [], answers };
}

function problemsOf(shows: readonly Show[]): RuleProblem[] {
  const byId = Map.groupBy(shows, ({ id }) => id);
  return shows.flatMap((show, at) => [
    ...showProblems(show).map(({ place, reason }) => ({ place: [at, ...place], reason })),
    ...byId.get(show.id)?.[0] === show ? [] : [{ place: [at, "id"], reason: `show ${show.id} appears twice` }],
  ]);
}

function issuePath({ place }: RuleProblem): [v.IssuePathItem, ...v.IssuePathItem[]] | undefined {
  const item = { type: "unknown", origin: "value", input: null, value: null } as const;
  const [first, ...rest] = place.map((key) => ({ ...item, key }));
  return first && [first, ...rest];
}
