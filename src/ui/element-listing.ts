import { setImmediate as nextTurn } from "node:timers/promises";
import { framesOf } from "../matroska/block.ts";
import { Damage } from "../matroska/ebml.ts";
import { defaultDuration, secondsOf, trackEntries, trackType } from "../matroska/header.ts";
import { listElements } from "../matroska/listing.ts";
import { openMatroska } from "../matroska/read.ts";
import { numberOf, textOf } from "../matroska/tree.ts";
import { walkBlocks } from "../matroska/walk.ts";
import { blockText, bytesEntry, type Detail, elementEntries, type Entry } from "./element-text.ts";
import { notice, print, safe } from "./terminal.ts";

interface ElementOptions extends Detail {
  /** Also list clusters, cues and seek entries. Checksums and hex dumps imply this, because they need frames. */
  readonly all: boolean;
  /** A line for each track and each frame, instead of the tree. */
  readonly summary: boolean;
  readonly json: boolean;
}

type Warn = (warning: string) => void;

/** Output is written this many characters at a time, and Ctrl-C is handled between writes. */
const CHARACTERS_PER_WRITE = 32 << 10;

/** Like mkvinfo. For a damaged file, prints a partial listing and then warnings. */
export async function printElements(path: string, options: ElementOptions, signal: AbortSignal): Promise<void> {
  const warnings = new Set<string>();
  const warn: Warn = (warning) => warnings.add(warning);
  let pending = "";
  for await (const entries of options.summary ? summary(path, options, warn, signal) : [tree(path, options, warn)]) {
    for (const { record, text } of entries) {
      // What `safe` escapes is a valid escape in JSON too.
      pending += `${pending && "\n"}${safe(options.json ? JSON.stringify(record) : text)}`;
      if (pending.length < CHARACTERS_PER_WRITE) continue;
      print(pending);
      pending = "";
      await nextTurn();
      signal.throwIfAborted();
    }
  }
  if (pending) print(pending);
  for (const warning of warnings) notice(`${path}: ${warning}`);
}

function* tree(path: string, options: ElementOptions, warn: Warn): Generator<Entry> {
  const all = options.all || options.checksums || options.hexdump !== "none";
  for (const element of listElements(path, all, warn)) yield* elementEntries(element, options);
}

async function* summary(path: string, detail: Detail, warn: Warn, signal: AbortSignal): AsyncGenerator<Entry[]> {
  const file = openMatroska(path);
  const { header } = file;
  file.warnings.forEach(warn);
  const frameDurations = new Map<number | null, number>();
  yield trackEntries(header).map((entry) => {
    const [track, type, codecId] = [numberOf(entry, "TrackNumber"), trackType(entry), textOf(entry, "CodecID")];
    frameDurations.set(track, defaultDuration(header, entry));
    return { record: { name: "Track", track, type, codecId }, text: `Track ${track}: ${type}, ${codecId}` };
  });
  try {
    for await (const blocks of walkBlocks(file, signal)) {
      for (const block of blocks) {
        const { trackNumber: track, keyFrame, offset, timestamp } = block;
        const step = frameDurations.get(track) || (block.duration ?? 0) / block.frameCount;
        yield framesOf(block).map((frame, position) => {
          const head = { track, time: secondsOf(header, timestamp + position * step), keyFrame };
          const { record, text } = bytesEntry(frame, frame.length, detail);
          return {
            record: { name: "Frame", ...head, blockPosition: offset, ...record },
            text: `Frame: ${blockText(head)}, ${text}${detail.positions ? ` [block at ${offset}]` : ""}`,
          };
        });
      }
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    warn(error.message);
  }
}
