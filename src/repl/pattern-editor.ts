import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { warnAboutPattern } from "../commands/pattern.ts";
import type { Invocation } from "../commands/program/invocation.ts";
import { prepareRevision, readMedia } from "../commands/rules/pattern-draft.ts";
import { learnExpression } from "../model/expression/learn.ts";
import { type Media, SOLE_FLAGS } from "../model/media.ts";
import { newPattern, type OwnedPattern, UNSAVED, without } from "../model/rules/edits.ts";
import { patternProblems } from "../model/rules/problems.ts";
import type { Pattern, Shift, Show, TargetTrack } from "../model/rules/rules.ts";
import { newTrack, withTrack } from "../model/rules/track-edits.ts";
import { learnTracks } from "../plan/patterns/adopt-difference.ts";
import { noRemarks } from "../plan/remarks.ts";
import type { Choice } from "../ui/choices.ts";
import { label } from "../ui/labels.ts";
import { trackSummary } from "../ui/media-text.ts";
import { pick } from "../ui/prompts.ts";
import { inheritedQuality, patternSummary, patternTrackTable } from "../ui/rules-text.ts";
import { notice } from "../ui/terminal.ts";
import { askExpression, tester, testPaths } from "./expression-editor.ts";
import { askNumber, problemWith } from "./fields.ts";
import { chooseFile } from "./files.ts";
import { askBeforeLeaving, CLOSE, grouped, type Item, runCancellable, runMenu, titleOf } from "./menu.ts";
import { patternTrackItems } from "./pattern-track.ts";
import { changeShow, mayRemove, savePattern } from "./saving.ts";
import { shiftsItem } from "./shift-editor.ts";
import { tagsItem } from "./tag-editor.ts";
import { editTrack, type TrackEditing, trackRows } from "./track-editor.ts";

interface Draft {
  readonly show: Show;
  readonly title: string;
  pattern: Pattern;
  /** The file that tracks are taken from. */
  sample: Media | null;
  /** The first name that the regex is tested on; the file need not exist. */
  testPath: string | null;
}

/** Opens a new pattern, learned from the file or with only a video track. `show` need not be stored. */
export async function addPattern(invocation: Invocation, show: Show, path: string | null): Promise<void> {
  const blank = newPattern(path && learnExpression(basename(path), show.name) || "");
  const { pattern, sample } = path === null
    ? { pattern: { ...blank, tracks: [newTrack("video")] }, sample: null }
    : await learnFrom(invocation, { show, pattern: blank }, path);
  const regex = pattern.regex || await askExpression({ show, pattern }, testPaths(path));
  await editPattern(invocation, { show, pattern: { ...pattern, regex } }, sample);
}

export function editPattern(invocation: Invocation, opened: OwnedPattern, sample: Media | null): Promise<void> {
  const { show, pattern } = opened;
  const isNew = pattern.id === UNSAVED;
  const title = titleOf(show.name, isNew ? label("pattern.new") : label("pattern", { id: pattern.id }));
  const draft: Draft = { show, title, pattern, sample, testPath: sample?.path ?? null };
  const save = async (): Promise<unknown> => {
    const saved = await savePattern(invocation, opened, draft.pattern);
    if (saved) warnAboutPattern(noRemarks(), saved.shows, saved.id, draft.sample?.path);
    return saved && CLOSE;
  };
  const remove = async (): Promise<unknown> => {
    if (!await mayRemove(invocation, patternSummary(opened))) return null;
    await changeShow(invocation, show.id, (stored) => ({ ...stored, patterns: without(stored.patterns, pattern.id) }));
    return CLOSE;
  };
  return runMenu(invocation, "pattern-editor", () => {
    const isChanged = isNew || !isDeepStrictEqual(draft.pattern, pattern);
    const editing = trackEditing(invocation, draft);
    const { lines, items } = trackRows(invocation, editing);
    return {
      title: isChanged ? label("menu.draft", { title }) : title,
      lines,
      items: [
        ...items,
        ...grouped([
          { label: label("tracks.add"), run: () => addTrack(invocation, draft, editing) },
          ...expressionItems(draft),
          ...settingItems(invocation, draft),
          { label: label("pattern.learn"), run: () => learnAgain(invocation, draft) },
        ]),
        ...grouped([
          { label: label("menu.save"), run: save },
          ...isNew ? [] : [{ label: label("pattern.remove"), run: remove }],
        ]),
      ],
      leave: () => isChanged ? askBeforeLeaving(label("menu.save"), save) : CLOSE,
    };
  });
}

function revise(draft: Draft, values: Partial<Pattern>): void {
  draft.pattern = { ...draft.pattern, ...values };
}

function trackEditing(invocation: Invocation, draft: Draft): TrackEditing {
  return {
    title: draft.title,
    tracks: () => draft.pattern.tracks,
    change: (tracks) => revise(draft, { tracks }),
    table: (width) => patternTrackTable(draft.pattern.tracks, width),
    sole: SOLE_FLAGS,
    result: () => null,
    moreItems: (track, title) => patternTrackItems(invocation, track, title),
  };
}

async function addTrack(
  invocation: Invocation,
  { pattern: { tracks }, sample }: Draft,
  editing: TrackEditing,
): Promise<void> {
  const unused = sample?.tracks.filter(({ index }) => !tracks.some(({ source }) => source.index === index)) ?? [];
  const choices: Choice<TargetTrack>[] = [
    ...unused.flatMap((track) =>
      learnTracks(sample as Media, [track.index], invocation.config.metadata)
        .map((value) => ({ value, label: trackSummary(track) }))
    ),
    ...(["audio", "subtitle", "video"] as const).map((type, at) => ({
      value: newTrack(type),
      label: label("tracks.byHand", { type: label(`type.${type}`) }),
      startsGroup: at === 0,
    })),
  ];
  const extended = withTrack(tracks, await pick({ title: label("tracks.add"), choices }), SOLE_FLAGS);
  editing.change(extended);
  await editTrack(invocation, editing, extended.findIndex((track) => !tracks.includes(track)));
}

function expressionItems(draft: Draft): Item[] {
  const { testPath, pattern } = draft;
  return [{
    label: label("rules.expression"),
    hint: pattern.regex ?? label("pattern.anyName"),
    run: async () => revise(draft, { regex: await askExpression(draft, testPaths(testPath)) }),
  }, {
    label: label("expression.test"),
    hint: testPath === null ? undefined : `${tester(draft)(testPath)}  ${basename(testPath)}`,
    run: async () => draft.testPath = await chooseFile(label("expression.chooseName")),
  }];
}

function settingItems(invocation: Invocation, draft: Draft): Item[] {
  const { show, title, pattern: { quality, shifts } } = draft;
  const empty = inheritedQuality(show) ?? label("quality.default");
  const problem = (value: number | null): string | null =>
    problemWith("quality", patternProblems({ ...draft.pattern, quality: value }));
  const replace = (old: Shift | null, shift: Shift | null): void =>
    revise(draft, { shifts: [...draft.pattern.shifts.filter((each) => each !== old), ...shift ? [shift] : []] });
  return [
    {
      label: label("rules.quality"),
      hint: String(quality ?? empty),
      run: async () =>
        revise(draft, { quality: await askNumber({ title: label("rules.quality"), value: quality, empty, problem }) }),
    },
    tagsItem(invocation, {
      title,
      changes: () => draft.pattern.tags,
      change: (tags) => revise(draft, { tags }),
      result: () => null,
      fields: [],
    }),
    shiftsItem(invocation, shifts, { title, shifts: () => draft.pattern.shifts, replace }),
  ];
}

async function learnAgain(invocation: Invocation, draft: Draft): Promise<void> {
  const path = await chooseFile(label("pattern.chooseFile"));
  Object.assign(draft, await learnFrom(invocation, draft, path), { testPath: path });
}

function learnFrom(
  invocation: Invocation,
  { show, pattern }: OwnedPattern,
  path: string,
): Promise<{ pattern: Pattern; sample: Media }> {
  return runCancellable(invocation, async (job) => {
    const remarks = noRemarks();
    const sample = await readMedia(path, job);
    const learned = (await prepareRevision(show, {}, job, sample))(pattern, remarks);
    remarks.notices.forEach(notice);
    return { pattern: learned, sample };
  });
}
