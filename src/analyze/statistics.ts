import { readPackets } from "../ffprobe/packets.ts";
import { openMatroska } from "../matroska/read.ts";
import { scanTracks } from "../matroska/scan.ts";
import { isMatroska, type Media } from "../model/media.ts";
import type { Source } from "../model/plan.ts";
import type { FactContext } from "./fact.ts";

interface Tally {
  frames: number;
  bytes: number;
  start: number | null;
  end: number | null;
}

/** Reads the whole file. If it is damaged, a warning says where the counting stopped. */
export async function statistics({ media }: Source, { signal }: FactContext): Promise<Partial<Source>> {
  const { tracks, damage } = isMatroska(media)
    ? await scanTracks(openMatroska(media.path), { signal })
    : await tallyPackets(media, signal);
  return {
    media: damage ? { ...media, warnings: [...media.warnings, damage] } : media,
    statistics: tracks.map(({ frames, bytes, start, end }) => {
      const duration = start === null || end === null ? null : Math.round((end - start) * 1e6) / 1e6;
      return { frames, bytes, duration, bitRate: duration ? Math.round(bytes * 8 / duration) : null };
    }),
  };
}

async function tallyPackets(media: Media, signal: AbortSignal): Promise<{ tracks: Tally[]; damage: string | null }> {
  const tallies = new Map(
    media.tracks.map(({ index }): [number, Tally] => [index, { frames: 0, bytes: 0, start: null, end: null }]),
  );
  const cutOff = await readPackets(media.path, ({ stream, pts, dts, duration, size }) => {
    const [tally, time] = [tallies.get(stream), pts ?? dts];
    if (!tally) return;
    tally.frames++;
    tally.bytes += size;
    if (time === null) return;
    tally.start = Math.min(tally.start ?? time, time);
    tally.end = Math.max(tally.end ?? time, time + duration);
  }, signal);
  return { tracks: [...tallies.values()], damage: cutOff ? "the file is truncated" : null };
}
