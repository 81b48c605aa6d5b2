/** Decides, for each selected input track, which output track gets its blocks and how they are changed. */

import { Damage } from "../../matroska/ebml.ts";
import { trackType, withSections } from "../../matroska/header.ts";
import { recoder } from "../../matroska/mux/compression.ts";
import type { Retiming } from "../../matroska/mux/feed.ts";
import { readFrameOrder } from "../../matroska/mux/frame-order.ts";
import { chainStarts, type InputTrack, trackAt } from "../../matroska/mux/inputs.ts";
import type { Link } from "../../matroska/mux/merge.ts";
import type { Blueprint } from "../../matroska/mux/part-header.ts";
import { master, mastersOf, numberOf, withValue } from "../../matroska/tree.ts";
import { FfxError } from "../../model/error.ts";
import { type FrameClock, listedClock, steadyClock } from "../../model/mux/frame-clock.ts";
import { IN_SYNC, settingsOf, type TrackSettings } from "../../model/mux/request.ts";
import type { Finding } from "../../model/plan.ts";
import type { StagedInput } from "./input.ts";
import type { Sides } from "./side-files.ts";

export interface StagedBlueprint extends Blueprint {
  readonly inputs: readonly StagedInput[];
  readonly sides: Sides;
}

/** The returned header has the updated frame duration of each track. */
export async function linkSources(
  blueprint: StagedBlueprint,
  findings: Finding[],
  signal: AbortSignal,
): Promise<{ chains: Link[][]; header: Blueprint["header"] }> {
  const { inputs, plans, sides, header } = blueprint;
  const entries = mastersOf(header.tracks, "TrackEntry");
  const links = inputs.map((_, input) => ({ input, sources: [] as Link["sources"][number][] }));
  for (const [index, plan] of plans.entries()) {
    // The timestamps or frame rate set for the first file's track also apply to the appended files.
    let inherited: FrameClock | null = null;
    for (const address of plan) {
      const [input, track] = [inputs[address.file]!, trackAt(inputs, address)];
      const [{ path }, { id, entry }] = [input.options, track];
      const settings = settingsOf(input.options, id);
      const clock: FrameClock | null = clockOf(settings, sides) ?? inherited;
      const retiming = await retimingOf(input, track, clock, signal);
      if (retiming && retiming.positions.length > retiming.clock.known) {
        const detail = `track ${id} of ${path} has more frames than timestamps; the rest follow at the usual rate`;
        findings.push({ name: "timestamps-missing", detail });
      }
      inherited = clock && clockFrom(clock, retiming?.lengths.reduce((sum, length) => sum + length, 0) ?? 0);
      const { delay, stretch } = settings.sync ?? IN_SYNC;
      const sync = { delay: delay + (input.lead ?? 0) * stretch, stretch };
      const recode = recoder(entry, entries[index]!, id, path);
      links[address.file]!.sources.push({ track: index, path, id, file: input.file!, entry, sync, retiming, recode });
      if (address !== plan[0]) continue;
      const stated = numberOf(entry, "DefaultDuration") ?? 0;
      const length = clock || input.firstLength ? retiming!.clock.usual : stated;
      entries[index] = withValue(entries[index]!, "DefaultDuration", Math.round(length * stretch) || null);
    }
  }
  const starts = chainStarts(inputs);
  const chains = [...Map.groupBy(links, ({ input }) => starts[input]).values()];
  return { chains, header: withSections(header, { tracks: master("Tracks", entries) }) };
}

function clockOf({ timestampFile, frameLength }: TrackSettings, { clocks }: Sides): FrameClock | null {
  return clocks.get(timestampFile ?? "") ?? (frameLength === undefined ? null : steadyClock(frameLength));
}

function clockFrom({ timeOf, usual, known }: FrameClock, frames: number): FrameClock {
  return { timeOf: (position) => timeOf(position + frames) - timeOf(frames), usual, known: known - frames };
}

async function retimingOf(
  { file, options: { path }, unordered, firstLength }: StagedInput,
  { id, entry, codec }: InputTrack,
  clock: FrameClock | null,
  signal: AbortSignal,
): Promise<Retiming | null> {
  const bitstream = unordered && trackType(entry) === "video" && (codec === "h264" || codec === "hevc") ? codec : null;
  if (clock === null && bitstream === null) return null;
  try {
    const { times, positions, lengths } = await readFrameOrder(file!, entry, bitstream, signal);
    if (clock) return { positions, lengths, clock };
    const ownClock = firstLength ? steadyClock(firstLength / (lengths[0] ?? 1)) : listedClock(times);
    return { positions, lengths, clock: ownClock };
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    const reason = `cannot compute the timestamps of track ${id}: ${error.message}`;
    throw new FfxError(reason, { path, hint: "check that the file plays", cause: error });
  }
}
