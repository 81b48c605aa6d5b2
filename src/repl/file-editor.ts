import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { SafetyFlags } from "../commands/options/safety.ts";
import type { Invocation } from "../commands/program/invocation.ts";
import { planContextOf } from "../commands/running/planning.ts";
import { runRequest } from "../commands/running/run-request.ts";
import type { Media, Track } from "../model/media.ts";
import type { Plan, Source } from "../model/plan.ts";
import type { TargetTrack } from "../model/rules/rules.ts";
import { withTrack } from "../model/rules/track-edits.ts";
import { planOneFile } from "../pipeline/plan-files.ts";
import type { Request } from "../pipeline/request.ts";
import { differences } from "../plan/differences.ts";
import { draftedMedia, draftOf, draftSettings, type FileDraft, targetFor } from "../plan/file-draft.ts";
import { withoutStaleTags } from "../plan/tags.ts";
import { differenceText } from "../ui/comparison-text.ts";
import { label, uiLanguage } from "../ui/labels.ts";
import { trackRowTable, trackSummary } from "../ui/media-text.ts";
import { pick } from "../ui/prompts.ts";
import { notice } from "../ui/terminal.ts";
import { askTitle } from "./fields.ts";
import { askBeforeLeaving, CLOSE, grouped, type Item, runCancellable, runMenu, titleOf } from "./menu.ts";
import { tagsItem } from "./tag-editor.ts";
import { type TrackEditing, trackRows } from "./track-editor.ts";

interface OpenFile {
  source: Source;
  draft: FileDraft;
}

/** Returns the exit code of the last changes that were applied. */
export async function editFile(invocation: Invocation, path: string, flags: SafetyFlags): Promise<number> {
  const read = (): Promise<Source> =>
    runCancellable(
      invocation,
      async (job) => (await planOneFile(path, { task: "inspect" }, planContextOf(job))).source,
    );
  const source = await read();
  for (const warning of source.media.warnings) notice(`${path}: warning: ${warning}`);
  const file: OpenFile = { source, draft: draftOf(source.media) };
  let code = 0;
  const apply = async (): Promise<unknown> => {
    const plan = await planDraft(invocation, file);
    if (plan.route === "none") {
      [...plan.notices, label("file.noChanges")].forEach(notice);
      return null;
    }
    code = await runCancellable(
      invocation,
      (job) => runRequest(requestOf(file), flags, { ...job, json: false }),
    );
    const fresh = await read();
    // The draft is kept after a failure, unless the file has changed.
    if (isDeepStrictEqual(fresh, file.source)) return null;
    Object.assign(file, { source: fresh, draft: draftOf(fresh.media) });
    return code < 2 && CLOSE;
  };
  await runMenu(invocation, "file-editor", () => {
    const isChanged = hasChanges(file);
    const editing = trackEditing(file);
    const { lines, items } = trackRows(invocation, editing);
    return {
      title: isChanged ? label("menu.draft", { title: basename(path) }) : basename(path),
      lines,
      items: [
        ...items,
        ...grouped([...restoreItems(file), ...labelItems(invocation, file), ...switchItems(invocation, file)]),
        ...grouped([
          { label: label("file.preview"), run: () => preview(invocation, file, apply) },
          { label: label("file.apply"), run: async () => void await apply() },
        ]),
      ],
      leave: () => isChanged ? askBeforeLeaving(label("file.apply"), apply) : CLOSE,
    };
  });
  return code;
}

function requestOf({ source, draft }: OpenFile): Request {
  return {
    task: "edit",
    paths: [source.media.path],
    known: new Map([[source.media.path, source]]),
    settings: draftSettings(source, draft),
  };
}

async function planDraft(invocation: Invocation, file: OpenFile): Promise<Plan> {
  return (await planOneFile(file.source.media.path, requestOf(file), planContextOf(invocation))).plans[0]!;
}

function revise(file: OpenFile, values: Partial<FileDraft>): void {
  file.draft = { ...file.draft, ...values };
}

function result({ source, draft }: OpenFile): Media {
  return draftedMedia(source, draft);
}

function hasChanges(file: OpenFile): boolean {
  const { source: { media }, draft } = file;
  const order = draft.tracks.map(({ source }) => source.index);
  return order.join() !== media.tracks.map(({ index }) => index).join() ||
    !isDeepStrictEqual(result(file), media);
}

function trackEditing(file: OpenFile): TrackEditing {
  const trackOf = ({ source }: TargetTrack): Track =>
    result(file).tracks.find(({ index }) => index === source.index) as Track;
  return {
    title: basename(file.source.media.path),
    tracks: () => file.draft.tracks,
    change: (tracks) => revise(file, { tracks }),
    table: (width) => trackRowTable(file.draft.tracks.map(trackOf), width),
    // A file may have a forced track for each language.
    sole: ["default"],
    // Statistics tags would hide the tags that people care about.
    result: (target) => ({ ...trackOf(target), tags: withoutStaleTags(trackOf(target).tags, false) }),
    moreItems: () => [],
  };
}

function restoreItems(file: OpenFile): Item[] {
  const { tracks } = file.draft;
  const removed = file.source.media.tracks.filter(({ index }) => !tracks.some(({ source }) => source.index === index));
  const run = async (): Promise<void> => {
    const choices = removed.map((track) => ({ value: targetFor(track), label: trackSummary(track) }));
    revise(file, { tracks: withTrack(tracks, await pick({ title: label("file.restore"), choices }), ["default"]) });
  };
  return removed.length === 0 ? [] : [{ label: label("file.restore"), run }];
}

function labelItems(invocation: Invocation, file: OpenFile): Item[] {
  const { title, path } = result(file);
  const askFileTitle = async (): Promise<void> =>
    revise(file, { tags: { ...file.draft.tags, TITLE: await askTitle(label("field.title"), title, null) ?? "" } });
  return [
    { label: label("field.title"), hint: title ?? label("none"), run: askFileTitle },
    tagsItem(invocation, {
      title: basename(path),
      changes: () => file.draft.tags,
      change: (tags) => revise(file, { tags }),
      result: () => result(file).tags,
      fields: [],
    }),
  ];
}

function switchItems({ config: { metadata } }: Invocation, file: OpenFile): Item[] {
  const { cleanUp, titleLocale } = file.draft;
  const isConfigured = metadata.remove.length + metadata.tracks.remove.length > 0;
  return [{
    label: label("file.cleanUp"),
    hint: label(cleanUp ? "yes" : "no") + (isConfigured ? "" : ` (${label("file.nothingConfigured")})`),
    run: () => revise(file, { cleanUp: cleanUp ? null : metadata }),
  }, {
    label: label("file.titles"),
    hint: label(titleLocale ? "yes" : "no"),
    run: () => revise(file, { titleLocale: titleLocale ? null : uiLanguage() }),
  }];
}

/** A menu, so that a long list scrolls. */
async function preview(invocation: Invocation, file: OpenFile, apply: () => Promise<unknown>): Promise<void> {
  const [{ source }, plan] = [file, await planDraft(invocation, file)];
  const changes = differences(source.media, plan).map((each) => ({
    label: differenceText(each),
    run: (): null => null,
  }));
  plan.notices.forEach(notice);
  return runMenu(invocation, "preview", () => ({
    title: titleOf(basename(source.media.path), label("file.preview")),
    lines: [
      label(plan.route === "none" ? "file.noChanges" : plan.route === "edit" ? "file.inPlace" : "file.remux"),
      "",
    ],
    items: [...changes, ...grouped([{ label: label("file.apply"), run: () => apply().then(() => CLOSE) }])],
  }));
}
