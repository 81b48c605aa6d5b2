import { basename } from "node:path";
import { check } from "../commands/check.ts";
import { identifyOptionsOf } from "../commands/options/episode.ts";
import type { Invocation } from "../commands/program/invocation.ts";
import { readPolicies, readShows } from "../commands/rules/database.ts";
import { planContextOf } from "../commands/running/planning.ts";
import { locateEpisodeNumbers } from "../model/episode/name.ts";
import type { Media } from "../model/media.ts";
import { describeShow, type OwnedPattern } from "../model/rules/edits.ts";
import type { Show } from "../model/rules/rules.ts";
import { differencesOf, type PlannedFile, planOneFile } from "../pipeline/plan-files.ts";
import { describeDifference, type Difference } from "../plan/differences.ts";
import { adoptDifference } from "../plan/patterns/adopt-difference.ts";
import { commandLine } from "../platform/process/run.ts";
import { adoptionText, compareWithPattern, differenceText } from "../ui/comparison-text.ts";
import { label } from "../ui/labels.ts";
import { numberingText, trackRowTable } from "../ui/media-text.ts";
import { choiceWidth, pick } from "../ui/prompts.ts";
import { safe } from "../ui/terminal.ts";
import { editFile } from "./file-editor.ts";
import { grouped, type Item, runCancellable, runMenu, type Screen, titleOf } from "./menu.ts";
import { askNewShow } from "./new-show.ts";
import { addPattern, editPattern } from "./pattern-editor.ts";
import { savePattern } from "./saving.ts";

type Body = Required<Pick<Screen, "lines" | "items">>;

/** The file and the rules are read again after each action. */
export function inspectFile(invocation: Invocation, path: string): Promise<void> {
  return runMenu(invocation, "inspector", async () => {
    const request = {
      task: "inspect",
      identify: await identifyOptionsOf({ tmdb: false }, invocation),
      policies: await readPolicies(invocation),
    } as const;
    const file = await runCancellable(invocation, (job) => planOneFile(path, request, planContextOf(job)));
    const { source: { media }, episode, episode: { show, pattern } } = file;
    const { lines, items } = show && pattern
      ? compared(invocation, media, { show, pattern }, differencesOf(file))
      : unmatched(invocation, file);
    const about = [
      ...show ? [titleOf(describeShow(show), ...pattern ? [label("pattern", { id: pattern.id })] : [])] : [],
      ...episode.numbering.source ? [numberingText(episode.numbering)] : [],
      ...media.warnings,
    ];
    return {
      title: basename(path),
      lines: [...about.map(safe), ...lines],
      items: [...items, {
        label: label("inspect.editFile"),
        run: () => editFile(asCommand(invocation, "edit", path), path, {}),
      }],
    };
  });
}

/** So that `ffx history` says what was done. */
function asCommand(invocation: Invocation, ...words: string[]): Invocation {
  return { ...invocation, json: false, commandLine: commandLine(["ffx", ...words]) };
}

function compared(invocation: Invocation, media: Media, owned: OwnedPattern, found: readonly Difference[]): Body {
  const { heading, rows } = compareWithPattern(media, owned.pattern, found, choiceWidth());
  const adopt = (offered: readonly Difference[]) => async (): Promise<void> => {
    if (offered.length === 0) return;
    const choices = offered.map((value) => ({ value, ...adoptionText(value) }));
    const difference = await pick({ title: label("inspect.adoptWhich"), choices });
    await savePattern(invocation, owned, adoptDifference(owned.pattern, media, difference, invocation.config.metadata));
  };
  const misfit = found.find(({ field }) => field === "tracks");
  const state = found.length === 0 ? label("inspect.conforms") : label("inspect.differs", { count: found.length });
  return {
    lines: [misfit ? safe(differenceText(misfit)) : state, "", heading],
    items: [
      ...rows.map(({ line, differences }) => ({ label: line, run: adopt(differences) })),
      ...grouped([
        ...found.length > 0 && !misfit ? [fixItem(invocation, media.path)] : [],
        ...found.length > 0 ? [{ label: label("inspect.adopt"), run: adopt(found) }] : [],
        { label: label("inspect.editPattern"), run: () => editPattern(invocation, owned, media) },
      ]),
    ],
  };
}

function fixItem(invocation: Invocation, path: string): Item {
  const run = (): Promise<number> =>
    runCancellable(asCommand(invocation, "check", "--fix", path), (job) => check([path], { fix: true }, job));
  return { label: label("inspect.fix"), run };
}

function unmatched(invocation: Invocation, file: PlannedFile): Body {
  const { source: { media: { path, tracks } }, episode: { show }, policies } = file;
  const found = differencesOf(file).map((each) => safe(describeDifference(each)));
  const state = policies.length === 0
    ? [label("inspect.noPattern")]
    : found.length > 0
    ? found
    : [label("inspect.followsPolicy")];
  const [heading = "", ...rows] = trackRowTable(tracks, choiceWidth());
  const create = async (): Promise<void> => addPattern(invocation, show ?? await chooseShow(invocation, path), path);
  const items: Item[] = rows.map((row) => ({ label: row, run: () => null }));
  return {
    lines: [...state, "", heading],
    items: [
      ...items,
      ...grouped([...found.length > 0 ? [fixItem(invocation, path)] : [], {
        label: label(show ? "inspect.createPattern" : "inspect.create"),
        run: create,
      }]),
    ],
  };
}

async function chooseShow(invocation: Invocation, path: string): Promise<Show> {
  const shows = (await readShows(invocation)).toSorted((a, b) => a.name.localeCompare(b.name));
  const choices = [
    { value: null, label: label("show.add") },
    ...shows.map((show, at) => ({ value: show, label: describeShow(show), startsGroup: at === 0 })),
  ];
  const stored = shows.length === 0 ? null : await pick({ title: label("show.which"), choices });
  return stored ?? await askNewShow(invocation, shows, nameIn(basename(path)));
}

/** The words before the episode numbers, without a release group tag or a year. */
function nameIn(fileName: string): string {
  return fileName.slice(0, locateEpisodeNumbers(fileName)?.start ?? 0).replace(/\[[^\]]*\]/g, "").replace(/[._]/g, " ")
    .replace(/(?<=\S)\s+\(?(19|20)\d\d\)?[\s-]*$/, "").replace(/^[\s-]+|[\s-]+$/g, "");
}
