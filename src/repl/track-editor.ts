/** The editor of tracks, for a pattern and for a file. */

import type { Invocation } from "../commands/program/invocation.ts";
import { languageName } from "../model/language.ts";
import type { SoleFlag, TrackLabels } from "../model/media.ts";
import type { TargetTrack } from "../model/rules/rules.ts";
import { neighbourOf, replaceTrack, swapTracks } from "../model/rules/track-edits.ts";
import { label, uiLanguage } from "../ui/labels.ts";
import { choiceWidth, pick } from "../ui/prompts.ts";
import { terminalSize } from "../ui/terminal.ts";
import { askFlags, askLanguage, askTitle, languageText } from "./fields.ts";
import { CLOSE, grouped, type Item, orCancelled, runMenu, titleOf } from "./menu.ts";
import { tagsItem } from "./tag-editor.ts";

export interface TrackHandle {
  readonly get: () => TargetTrack;
  readonly set: (values: Partial<TargetTrack>) => void;
}

export interface TrackEditing {
  readonly title: string;
  readonly tracks: () => readonly TargetTrack[];
  readonly change: (tracks: readonly TargetTrack[]) => void;
  /** A heading, and a line for each track. */
  readonly table: (width: number) => readonly string[];
  /** Flags that only one track of each type may have. */
  readonly sole: readonly SoleFlag[];
  /** The labels that a track of the edited file will have; null for a pattern. */
  readonly result: (track: TargetTrack) => TrackLabels | null;
  readonly moreItems: (track: TrackHandle, title: string) => Item[];
}

const MARK = "> ";
/** The rows of a track's menu, with its frame. */
const MENU_ROWS = 18;
const MIN_TABLE_ROWS = 3;

/** The table, as the heading and first items of a menu. */
export function trackRows(invocation: Invocation, editing: TrackEditing): { lines: string[]; items: Item[] } {
  const [heading = "", ...rows] = editing.table(choiceWidth());
  return {
    lines: [heading],
    items: rows.map((row, at) => ({ label: row, run: () => editTrack(invocation, editing, at) })),
  };
}

export function editTrack(invocation: Invocation, editing: TrackEditing, start: number): Promise<void> {
  const { tracks, change, sole } = editing;
  let position = start;
  const track: TrackHandle = {
    get: () => tracks()[position] as TargetTrack,
    set: (values) => change(replaceTrack(tracks(), position, { ...track.get(), ...values }, sole)),
  };
  const move = (direction: -1 | 1) => (): void => {
    const other = neighbourOf(tracks(), position, direction) ?? position;
    change(swapTracks(tracks(), position, other));
    position = other;
  };
  const remove = (): unknown => {
    change(tracks().toSpliced(position, 1));
    return CLOSE;
  };
  return runMenu(invocation, "track-editor", () => {
    const { type } = track.get().source;
    const title = titleOf(editing.title, label("tracks.one", { type: label(`type.${type}`) }));
    const moves = [{ label: label("tracks.up"), run: move(-1) }, { label: label("tracks.down"), run: move(1) }];
    const hasOthersOfType = tracks().filter(({ source }) => source.type === type).length > 1;
    return {
      title,
      lines: [...tableAround(editing, position), ""],
      items: [
        ...labelItems(invocation, track, title, editing.result),
        ...editing.moreItems(track, title),
        ...grouped([...hasOthersOfType ? moves : [], { label: label("tracks.remove"), run: remove }]),
      ],
    };
  });
}

function tableAround({ table }: TrackEditing, position: number): string[] {
  const [heading = "", ...rows] = table(choiceWidth() - MARK.length);
  const count = Math.max(MIN_TABLE_ROWS, terminalSize().rows - MENU_ROWS);
  const first = Math.max(0, Math.min(position - Math.floor(count / 2), rows.length - count));
  const indent = " ".repeat(MARK.length);
  return [
    indent + heading,
    ...rows.map((row, at) => (at === position ? MARK : indent) + row).slice(first, first + count),
  ];
}

function labelItems(invocation: Invocation, track: TrackHandle, owner: string, result: TrackEditing["result"]): Item[] {
  const own = result(track.get());
  const { language, flags } = track.get();
  const title = own ? own.title ?? "" : track.get().title;
  const unstated = own ? null : label("tracks.asSource");
  const chooseLanguage = async (name: string): Promise<void> => {
    const chosen = await askLanguage(name, language, unstated);
    track.set({ language: chosen });
    if (chosen !== null && chosen !== "und") await offerTitle(track, chosen, title);
  };
  return [
    ...fieldItems({ language, title, flags }, label("tracks.asSource"), {
      language: chooseLanguage,
      title: async (name) => track.set({ title: await askTitle(name, title, unstated) }),
      flags: async (name) => track.set({ flags: await askFlags(name, flags, unstated) }),
    }),
    tagsItem(invocation, {
      title: owner,
      changes: () => track.get().tags,
      change: (tags) => track.set({ tags }),
      result: () => result(track.get())?.tags ?? null,
      fields: ["TITLE", "LANGUAGE"],
    }),
  ];
}

type Fields = Pick<TargetTrack, "language" | "title" | "flags">;

/** The items for a language, a title and flags. `unstated` is the label for null. */
export function fieldItems(
  { language, title, flags }: Fields,
  unstated: string,
  edit: Record<keyof Fields, (name: string) => Promise<void>>,
): Item[] {
  const hints = { language: language && languageText(language), title, flags: flags && flags.join(", ") };
  return (["language", "title", "flags"] as const).map((key) => ({
    label: label(`field.${key}`),
    hint: (hints[key] ?? unstated) || label("none"),
    run: () => edit[key](label(`field.${key}`)),
  }));
}

async function offerTitle(track: TrackHandle, language: string, present: string | null): Promise<void> {
  const names = [...new Set([uiLanguage(), language].map((locale) => languageName(language, locale)))];
  if (names[0] === present) return;
  const choices = [
    ...names.map((name) => ({ value: name, label: name })),
    { value: null, label: label("tracks.keepTitle"), hint: present ?? undefined },
  ];
  const title = await orCancelled(pick({ title: label("tracks.offerTitle"), choices }));
  if (title !== null) track.set({ title });
}
