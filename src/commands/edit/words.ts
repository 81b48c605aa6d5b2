/** mkvpropedit's options, whose order matters, and the actions that they create. */

import { type CommandUnknownOpts, Option } from "@commander-js/extra-typings";
import { describeAttached } from "../../matroska/edit/attached-file.ts";
import { checkProperty } from "../../matroska/edit/properties.ts";
import { parseMimeType } from "../../model/attachment.ts";
import {
  type AttachmentValues,
  type EditAction,
  parseAttachmentSelector,
  parseTrackSelector,
  setProperty,
  type TrackSelector,
} from "../../model/edit.ts";
import { refuse } from "../../model/error.ts";
import { parseUnsigned } from "../../model/exchange.ts";
import type { LanguageForm } from "../../model/language.ts";
import { notice } from "../../ui/terminal.ts";

export interface EditSettings {
  readonly chapterCharset?: string;
  readonly normalizeLanguageIetf?: LanguageForm;
  readonly enableLegacyFontMimeTypes?: true;
}

/** State that earlier options set for later ones. */
interface Context {
  readonly settings: EditSettings;
  track: TrackSelector | null;
  pending: AttachmentValues;
}

type Reader = (value: string, context: Context) => EditAction | null | Promise<EditAction>;
type Row = readonly [flags: string, help: string, read: Reader];

/** One use of an option. */
export type Word = (context: Context) => ReturnType<Reader>;

const GROUPS: Readonly<Record<string, readonly Row[]>> = {
  "Properties:": [
    [
      "-e, --edit <SELECTOR>",
      "what the next actions change: info (default), track:2, track:a1, track:a:ger, track:@NUMBER or track:=UID",
      select,
    ],
    ["-s, --set <NAME=VALUE>", "set a property", (text, context) => property(context, ...pair(text), false)],
    ["-a, --add <NAME=VALUE>", "add a new property", (text, context) => property(context, ...pair(text), true)],
    ["-d, --delete <NAME>", "remove a property", (name, context) => property(context, name, null, false)],
  ],
  "Tags and chapters:": [
    ["--tag <KEY=VALUE>", "set one tag of the file; an empty value removes it, and TITLE is the title", tag],
    ["-t, --tags <SELECTOR:FILE>", "replace tags (all, global or track:…) from XML; an empty FILE removes them", tags],
    ["-c, --chapters <FILE>", "replace the chapters from XML or simple text; '' removes them", chapters],
    ["--add-track-statistics-tags", "add statistics tags", () => ({ kind: "add-statistics", measured: [] })],
    ["--delete-track-statistics-tags", "remove statistics tags", () => ({ kind: "delete-statistics" })],
  ],
  "Attachments:": [
    ["--add-attachment <FILE>", "attach a file", addAttachment],
    [
      "--replace-attachment <SELECTOR:FILE>",
      "replace an attachment's content; SELECTOR is an ID (from 1), =UID, name:NAME or mime-type:TYPE",
      replaceAttachment,
    ],
    [
      "--update-attachment <SELECTOR>",
      "change an attachment's name, MIME type, description or UID, but not its content",
      (text, context) => changeAttachment(text, takePending(context)),
    ],
    ["--delete-attachment <SELECTOR>", "remove all matching attachments", (text) => changeAttachment(text, null)],
    [
      "--attachment-name <NAME>",
      "the name of the next attachment that is added, replaced or updated",
      modifier("name", "a name", (text) => text || null),
    ],
    [
      "--attachment-mime-type <TYPE>",
      "that attachment's MIME type",
      modifier("mimeType", "a MIME type such as font/ttf", parseMimeType),
    ],
    ["--attachment-description <TEXT>", "that attachment's description", modifier("description", "text", String)],
    [
      "--attachment-uid <UID>",
      "that attachment's UID",
      modifier("uid", "a whole number from 1", (text) => parseUnsigned(text, 1n)),
    ],
  ],
};

/** Returns a list that gets an entry for each option as it is parsed. */
export function addActionOptions(command: CommandUnknownOpts): readonly Word[] {
  const words: Word[] = [];
  for (const [group, rows] of Object.entries(GROUPS)) {
    for (const [flags, help, read] of rows) {
      const option = new Option(flags, help).helpGroup(group);
      command.addOption(option as Option);
      command.on(`option:${option.name()}`, (value) => words.push((context) => read(String(value), context)));
    }
  }
  return words;
}

/** Reads the files that the options refer to. Throws at the first option that is invalid for every file. */
export async function actionsOf(words: readonly Word[], settings: EditSettings): Promise<EditAction[]> {
  const context: Context = { settings, track: null, pending: {} };
  const actions: EditAction[] = [];
  for (const word of words) {
    const action = await word(context);
    if (action) actions.push(action);
  }
  if (Object.keys(context.pending).length === 0) return actions;
  return refuse(
    "an --attachment-… option has no action after it",
    "put it before --add-attachment, --replace-attachment or --update-attachment",
  );
}

function pair(text: string): [name: string, value: string] {
  const at = text.indexOf("=");
  const name = text.slice(0, Math.max(0, at)).trim();
  return name ? [name, text.slice(at + 1)] : refuse(`${JSON.stringify(text)} is not an assignment`, "write NAME=VALUE");
}

function select(text: string, context: Context): null {
  context.track = /^(segment_?)?info$/i.test(text) ? null : parseTrackSelector(text);
  return null;
}

function property({ track, settings }: Context, name: string, value: string | null, mustBeNew: boolean): EditAction {
  checkProperty(name, value, track !== null);
  return { ...setProperty(track, name, value), mustBeNew, languageForm: settings.normalizeLanguageIetf };
}

function tag(text: string): EditAction {
  const [key, value] = pair(text);
  const name = key.toUpperCase();
  return name === "TITLE" ? setProperty(null, "title", value) : { kind: "tag", name, value: value || null };
}

async function tags(text: string): Promise<EditAction> {
  const [, selector = "", path] = /^(all|global|track:(?:[vasb]:)?[^:]*):(.*)$/is.exec(text) ??
    refuse(
      `--tags cannot be ${JSON.stringify(text)}`,
      "write all:FILE, global:FILE or track:a1:FILE; an empty FILE removes the tags",
    );
  const word = selector.toLowerCase();
  const scope = word === "all" || word === "global" ? word : parseTrackSelector(selector);
  return {
    kind: "tags",
    scope,
    tags: path ? (await import("../../formats/mkvtoolnix/tags.ts")).readTagFile(path, { notice }) : [],
  };
}

async function chapters(path: string, { settings }: Context): Promise<EditAction> {
  if (path === "") return { kind: "chapters", editions: [] };
  const { readChapterFile } = await import("../../formats/mkvtoolnix/chapters.ts");
  return { kind: "chapters", editions: readChapterFile(path, { encoding: settings.chapterCharset, notice }) };
}

function modifier(key: keyof AttachmentValues, expected: string, parse: (text: string) => string | null): Reader {
  return (text, context) => {
    const value = parse(text) ?? refuse(`invalid attachment value ${JSON.stringify(text)}`, `use ${expected}`);
    context.pending = { ...context.pending, [key]: value };
    return null;
  };
}

function takePending(context: Context): AttachmentValues {
  const { pending } = context;
  context.pending = {};
  return pending;
}

function addAttachment(path: string, context: Context): EditAction {
  const described = describeAttached(path, context.settings.enableLegacyFontMimeTypes ?? false);
  return { kind: "add-attachment", values: { path, ...described, ...takePending(context) } };
}

function replaceAttachment(text: string, context: Context): EditAction {
  const [, selector = "", path = ""] = /^((?:name:|mime-type:)?[^:]*):(.+)$/s.exec(text) ??
    refuse(
      `--replace-attachment cannot be ${JSON.stringify(text)}`,
      "write SELECTOR:FILE, as in name:cover.jpg:new.jpg",
    );
  const action = changeAttachment(selector, { path, ...takePending(context) });
  // The name and type stay unchanged. This call only reports an unusable file once, before any work starts.
  describeAttached(path, false);
  return action;
}

function changeAttachment(selector: string, values: AttachmentValues | null): EditAction {
  if (values && Object.keys(values).length === 0) {
    refuse("--update-attachment has nothing to change", "put --attachment-name or another such option before it");
  }
  return { kind: "attachment", selector: parseAttachmentSelector(selector), values };
}
