import { basename, dirname, extname } from "node:path";
import { formatCueSheet } from "../../formats/mkvtoolnix/cue-sheet-writer.ts";
import { formatExchangeXml, formatSimpleChapters } from "../../formats/mkvtoolnix/exchange-writer.ts";
import type { WriteContext } from "../../journal/file-change.ts";
import { formOf, isWrongExtension, type Method } from "../../matroska/extract/forms.ts";
import { attachedFiles, cueListing, intactSection, nodesOf } from "../../matroska/extract/sections.ts";
import { packRaw, packWithPrivate, type Stream, streamOf } from "../../matroska/extract/stream.ts";
import { trackEntries } from "../../matroska/header.ts";
import { mediaOf } from "../../matroska/media.ts";
import { type MatroskaFile, readMatroska } from "../../matroska/read.ts";
import { mastersOf } from "../../matroska/tree.ts";
import { FfxError } from "../../model/error.ts";
import type { Outcome } from "../../model/outcome.ts";
import { addSizes, exactSize, sizeOfTracks } from "../../plan/sizes.ts";
import { sourceIdentity } from "../../platform/files/identity.ts";
import { writeOutputs } from "../write-outputs.ts";
import { attachmentFileName } from "./names.ts";
import { producedOutcome } from "./outcome.ts";
import type { ExtractRequest, Spec } from "./request.ts";
import {
  damageFindings,
  stageAttachments,
  stageTracks,
  targetsOf,
  type WantedAttachment,
  type WantedTrack,
  withExtension,
} from "./tracks.ts";

export interface Extracted {
  readonly outcome: Outcome;
  /** The output that was requested without a file name, for stdout. */
  readonly text: string;
}

interface WantedText {
  readonly text: string;
  readonly target: string | null;
}

type TextSpec = Extract<Spec, { mode: "chapters" | "tags" | "cuesheet" }>;

export async function extract(
  { source: path, specs, fully, bom }: ExtractRequest,
  context: WriteContext,
  onProgress?: (fraction: number) => void,
): Promise<Extracted> {
  const { signal, log, notice } = context;
  const identity = sourceIdentity(path);
  const file = readMatroska(path, fully);
  if (file === null) throw new FfxError("not a Matroska file", { path, hint: "use `ffx unmux` for other formats" });
  const tracks = await wantedTracks(file, specs, notice);
  const attachments = specs.flatMap((spec) => spec.mode === "attachments" ? wantedAttachment(file, spec) : []);
  const texts = specs.flatMap((spec) => wantedTexts(file, spec, notice))
    .map(({ text, target }) => ({ text: bom ? text : text.replace(/^\ufeff/, ""), target }));
  const targets = [...tracks.flatMap(targetsOf), ...[...attachments, ...texts].flatMap(({ target }) => target ?? [])];
  const findings = damageFindings(file);
  const entries = trackEntries(file.header);
  const copied = tracks.flatMap(({ method, streams }) => method.kind === "timestamps" ? [] : streams);
  const size = addSizes([
    sizeOfTracks(mediaOf(file), ({ index }) => copied.some(({ entry }) => entry === entries[index])),
    ...attachments.map(({ body }) => exactSize(body.size)),
  ]);
  if (context.dryRun && size.expected > 0) context.space.announce([{ ...size, folder: dirname(targets[0] ?? path) }]);
  const order = { sources: [{ path, identity }], targets, existing: "replace", size, findings } as const;
  const files = targets.length === 0 ? [] : await writeOutputs(context, order, async (stage) => {
    findings.push(...await stageTracks(file, tracks, stage, { signal, log, notice, fully, bom, onProgress }));
    await stageAttachments(attachments, stage, signal);
    for (const { text, target } of texts) if (target !== null) Deno.writeTextFileSync(stage.add(target), text);
  });
  const text = texts.map(({ text, target }) => target === null ? text : "").join("");
  return { outcome: producedOutcome(path, targets[0] ?? null, files, findings), text };
}

/** mkvextract counts from 0 in the file's order. */
function streamWithId(file: MatroskaFile, id: number): Stream {
  const entries = mastersOf(intactSection(file, "tracks"), "TrackEntry");
  const entry = entries[id];
  if (entry) return streamOf(entry, id);
  const hint = entries.length === 0
    ? "the file has no tracks"
    : `the IDs are 0 to ${entries.length - 1}; see \`ffx inspect\``;
  throw new FfxError(`there is no track ${id}`, { path: file.path, hint });
}

async function wantedTracks(
  file: MatroskaFile,
  specs: readonly Spec[],
  notice: (text: string) => void,
): Promise<WantedTrack[]> {
  const wanted: WantedTrack[] = [];
  for (const spec of specs) {
    if (spec.mode !== "tracks" && spec.mode !== "timestamps_v2") continue;
    const { id, target } = spec;
    const stream = streamWithId(file, id);
    const method: Method = spec.mode === "tracks" ? methodFor(file, stream, spec.raw) : { kind: "timestamps" };
    const form = spec.mode === "tracks" && spec.raw === null ? formOf(stream) : null;
    if (form && isWrongExtension(extname(target).slice(1).toLowerCase(), form)) {
      notice(
        `warning: track ${id} (${stream.codecId}) is written as .${form.extension}, although it is named ${target}`,
      );
    }
    const charset = spec.mode === "tracks" && !/^utf-?8$/i.test(spec.charset ?? "utf8") ? spec.charset : null;
    if (charset !== null) (await import("./charset.ts")).checkCharset(charset);
    const at = wanted.findIndex((other) => other.target === target && other.method.kind === "vobsub");
    const shared = method.kind === "vobsub" ? wanted[at] : undefined;
    if (shared) wanted[at] = { ...shared, streams: [...shared.streams, stream] };
    else wanted.push({ streams: [stream], method, target, charset });
  }
  return wanted;
}

function methodFor({ path }: MatroskaFile, stream: Stream, raw: "raw" | "fullraw" | null): Method {
  const { id, codecId, decode } = stream;
  const hint = "`ffx unmux` writes the track as a one-track Matroska file";
  if (decode === null) throw new FfxError(`track ${id} is encrypted, or compressed with bzlib or LZO`, { path, hint });
  if (raw !== null) return { kind: "packed", pack: raw === "raw" ? packRaw : packWithPrivate };
  const form = formOf(stream);
  if (form) return form.method;
  const reason = `track ${id} (${codecId}) has no standalone file format`;
  throw new FfxError(reason, { path, hint: `--raw extracts its frames, and ${hint}` });
}

function wantedAttachment(file: MatroskaFile, { id, target }: { id: number; target: string | null }): WantedAttachment {
  const all = attachedFiles(file);
  const attached = all[id - 1];
  if (attached) return { body: attached.body, target: target ?? attachmentFileName(attached.name) };
  const hint = all.length === 0 ? "the file has no attachments" : `the IDs are 1 to ${all.length}; see \`ffx inspect\``;
  throw new FfxError(`there is no attachment ${id}`, { path: file.path, hint });
}

function wantedTexts(file: MatroskaFile, spec: Spec, notice: (text: string) => void): WantedText[] {
  const present = (asked: TextSpec, audioFile = file.path): WantedText[] => {
    const text = textFor(file, asked, basename(audioFile));
    if (text !== "") return [{ text, target: asked.target }];
    const unwritten = asked.target === null ? "" : `, so ${asked.target} is not written`;
    notice(`${file.path}: the file has no ${asked.mode === "tags" ? "tags" : "chapters"}${unwritten}`);
    return [];
  };
  switch (spec.mode) {
    case "chapters":
    case "tags":
    case "cuesheet":
      return present(spec);
    case "cues":
      return [{ text: cueListing(file, streamWithId(file, spec.id)), target: spec.target }];
    case "tracks":
      return spec.cueSheet ? present({ mode: "cuesheet", target: withExtension(spec.target, "cue") }, spec.target) : [];
    default:
      return [];
  }
}

/** Empty where the file has nothing of the kind. */
function textFor(file: MatroskaFile, spec: TextSpec, audioFile: string): string {
  const nodes = nodesOf(intactSection(file, spec.mode === "tags" ? "tags" : "chapters"));
  if (nodes.length === 0) return "";
  if (spec.mode === "cuesheet") return formatCueSheet(audioFile, nodes, nodesOf(intactSection(file, "tags")));
  if (spec.mode !== "chapters") return formatExchangeXml("Tags", nodes);
  return spec.simple ? formatSimpleChapters(nodes, spec.language) : formatExchangeXml("Chapters", nodes);
}
