/** Assembles episodes whose right answers are known exactly. */
import { createHash } from "node:crypto";
import type { Span } from "../../src/model/timing.ts";
import { ffmpeg, type Material, RATE, readClip } from "./material.ts";

export interface Episode {
  readonly seconds: number;
  /** Music and effects, which all releases share. */
  readonly bed: Float32Array;
  readonly lines: readonly (Span & { readonly cs: string; readonly nl: string; readonly gain: number })[];
  readonly cues: readonly Span[];
}

export interface Dice {
  readonly between: (least: number, most: number) => number;
  readonly pick: <T>(items: readonly T[]) => T;
  readonly chance: (probability: number) => boolean;
}

export function dice(seed: number): Dice {
  let count = 0;
  const next = (): number => createHash("md5").update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  return {
    between: (least, most) => least + next() * (most - least),
    pick: (items) => items[Math.floor(next() * items.length)]!,
    chance: (probability) => next() < probability,
  };
}

const THEME_SECONDS = 30;
const decibels = (level: number): number => 10 ** (level / 20);

/** Adds the clip from `skip` seconds on, and repeats it if the span is longer. */
function mixInto(target: Float32Array, clip: Float32Array, { start, end }: Span, gain: number, skip = 0): void {
  const [first, last] = [Math.round(start * RATE), Math.min(target.length, Math.round(end * RATE))];
  for (let at = first, from = Math.round(skip * RATE) % clip.length; at < last; at++) {
    target[at]! += clip[from]! * gain;
    if (++from === clip.length) from = 0;
  }
}

/** Scenes of 30 to 120 s. Four in five have music, from 18 dB below the speech up to as loud. All have one theme tune. */
export function assemble(material: Material, seed: number, seconds: number): Episode {
  const random = dice(seed);
  const { between, pick, chance } = random;
  const bed = new Float32Array(Math.round(seconds * RATE));
  const lines: Episode["lines"][number][] = [];
  const loudest = between(-9, 0);
  const hasTheme = seconds > 10 * THEME_SECONDS;
  for (let start = 0, scene = 0, end; start < seconds; start = end, scene++) {
    const isTheme = hasTheme && scene === 1;
    end = Math.min(seconds, start + (isTheme ? THEME_SECONDS : between(30, 120)));
    if (isTheme) {
      mixInto(bed, readClip(material.music[1]!), { start, end }, 1);
      continue;
    }
    const level = chance(0.3) ? loudest : between(-18, loudest);
    if (chance(0.8)) mixInto(bed, readClip(pick(material.music)), { start, end }, decibels(level), between(0, 100));
    for (let at = start + between(0, 8); at < end; at += between(2, 14)) {
      const clip = readClip(pick(material.effects));
      mixInto(bed, clip, { start: at, end: Math.min(end, at + clip.length / RATE) }, decibels(between(-20, -4)));
    }
    for (let at = start + (chance(0.2) ? between(5, 30) : between(0.5, 3));;) {
      const line = pick(material.lines);
      const lineEnd = at + readClip(line.cs).length / RATE;
      if (lineEnd > end - 1) break;
      lines.push({ ...line, start: at, end: lineEnd, gain: decibels(between(-4, 4)) });
      at = lineEnd + (chance(0.15) ? between(2, 8) : between(0.15, 1.2));
    }
  }
  return { seconds, bed, lines, cues: subtitle(lines, random) };
}

/** Each subtitler has a habit of lead-in and hang. Some lines get no cue, and some cues are for signs. */
function subtitle(lines: readonly Span[], { between, chance }: Dice): Span[] {
  const [lead, hang] = [between(0, 0.2), between(0.2, 0.7)];
  const cues = lines.filter(() => chance(0.95)).flatMap((line, at, all) => {
    const start = line.start - lead + between(-0.08, 0.08);
    const end = Math.max(start + 1, line.end + hang + between(-0.2, 0.2));
    const parts = Math.ceil((end - start) / 6);
    const edge = (part: number): number => start + (end - start) * part / parts;
    const sign = (all[at + 1]?.start ?? 0) - end > 4 && chance(0.25) ? [{ start: end + 1, end: end + 3 }] : [];
    return [...Array.from({ length: parts }, (_, part) => ({ start: edge(part), end: edge(part + 1) })), ...sign];
  });
  return cues.map(({ start, end }, at) => ({ start, end: Math.min(end, (cues[at + 1]?.start ?? Infinity) - 0.04) }));
}

/** A dubbed line starts up to 150 ms early or late, and is another recording of another length. */
export function soundtrack({ bed, lines }: Episode, language: "cs" | "nl", { between }: Dice): Float32Array {
  const sound = bed.slice();
  for (const line of lines) {
    const clip = readClip(line[language]);
    const start = line.start + (language === "cs" ? 0 : between(-0.15, 0.15));
    mixInto(sound, clip, { start, end: Math.min(start + clip.length / RATE, line.end + 0.3) }, line.gain);
  }
  return sound;
}

export const LOSSY_CODECS = [
  "-c:a aac -aac_coder fast -b:a 32k",
  "-c:a ac3 -ar 32000 -b:a 64k",
  "-c:a libmp3lame -compression_level 9 -b:a 32k",
  "-c:a libopus -compression_level 0 -b:a 24k",
];

/** Every release gets hiss of its own, 45 dB below the speech. */
export async function encode(sound: Float32Array, path: string, options: string): Promise<void> {
  const samples = new Int16Array(sound.length);
  for (let at = 0, noise = sound.length; at < sound.length; at++) {
    noise = Math.imul(noise, 1664525) + 1013904223 | 0;
    samples[at] = Math.max(-32000, Math.min(32000, (sound[at]! + noise / 2 ** 31 * 0.01) * 2000));
  }
  Deno.writeFileSync(`${path}.raw`, new Uint8Array(samples.buffer));
  await ffmpeg(["-f", "s16le", "-ar", `${RATE}`, "-i", `${path}.raw`, ...options.split(" "), path]);
  Deno.removeSync(`${path}.raw`);
}
