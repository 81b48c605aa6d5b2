import { BANDS, BLOCK_RATE, LANDMARK_RATE, type Soundprint } from "../../model/timing.ts";
import { landmarks } from "./landmarks.ts";
import { BINS, type Listener } from "./spectra.ts";

/** In bins: from 94 Hz to 3.5 kHz. */
const BAND_EDGES = [6, 20, 48, 104, BINS];
/** About 80 dB below full scale. */
const SILENCE = 1e6;
/** Music holds a note through this many blocks, and a voice does not. */
const STEADY_BLOCKS = 3;

const decibels = (power: number): number => Math.round(10 * Math.log10(1 + power / SILENCE));

export function soundprint(): Listener<Soundprint> {
  const marks = landmarks();
  const sums = new Float32Array(BINS);
  // The least power of each bin, in each of the latest blocks.
  const lows = Array.from({ length: STEADY_BLOCKS }, () => new Float32Array(BINS).fill(Infinity));
  const [loudness, background, notes]: [number[], number[], number[]] = [[], [], []];
  const endBlock = (): void => {
    for (let band = 0; band < BANDS; band++) {
      let [all, steady, note, strongest] = [0, 0, 0, 0];
      for (let bin = BAND_EDGES[band]!; bin < BAND_EDGES[band + 1]!; bin++) {
        let low = Infinity;
        for (let block = 0; block < STEADY_BLOCKS; block++) low = Math.min(low, lows[block]![bin]!);
        all += sums[bin]!;
        steady += low;
        if (low <= strongest) continue;
        strongest = low;
        note = bin;
      }
      loudness.push(decibels(all));
      background.push(decibels(100 * steady));
      notes.push(note);
    }
    sums.fill(0);
    lows.push(lows.shift()!.fill(Infinity));
  };
  let frames = 0;
  const hear = (power: Float32Array): void => {
    marks.hear(power);
    const low = lows[STEADY_BLOCKS - 1]!;
    for (let bin = 0; bin < BINS; bin++) {
      sums[bin]! += power[bin]!;
      low[bin] = Math.min(low[bin]!, power[bin]!);
    }
    if (++frames % (LANDMARK_RATE / BLOCK_RATE) === 0) endBlock();
  };
  /** A steady value belongs to the middle one of its blocks. */
  const centred = (values: number[]): Uint8Array =>
    new Uint8Array(values.length).map((_, at) => values[at + BANDS * (STEADY_BLOCKS >> 1)] ?? 0);
  return {
    framesPerSecond: LANDMARK_RATE,
    hear,
    result: () => ({
      landmarks: marks.result(),
      loudness: Uint8Array.from(loudness),
      background: centred(background),
      notes: centred(notes),
    }),
  };
}
