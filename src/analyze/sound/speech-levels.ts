/** The speech detector. A voice changes its pitch with every syllable, while music and hum hold their notes. */
import { SPEECH_RATE } from "../../model/timing.ts";
import { BINS, type Listener } from "./spectra.ts";

/** From 125 Hz to 2.5 kHz. */
const [LOWEST_BIN, HIGHEST_BIN] = [8, 160];
/** A sound counts if it is this many times as strong as it is 160 ms earlier and 160 ms later. */
const [FRAMES_AROUND, CONTRAST] = [4, 6];
/** Lets a held vowel stand out from silence. */
const STEADY_SHARE = 0.002;
/** About 75 dB below full scale. Anything quieter is silence. */
const SILENCE = 1e6;
const DECIBELS_PER_LEVEL = 3;

/** Gives one level for each frame. Only the differences between nearby levels have a meaning. */
export function speechLevels(): Listener<Uint8Array> {
  const recent = Array.from({ length: 2 * FRAMES_AROUND + 1 }, () => new Float32Array(BINS));
  const levels: number[] = [];
  return {
    framesPerSecond: SPEECH_RATE,
    hear: (later) => {
      recent.push(recent.shift()!);
      recent.at(-1)!.set(later);
      const [earlier, now] = [recent[0]!, recent[FRAMES_AROUND]!];
      let brief = 0;
      for (let bin = LOWEST_BIN; bin < HIGHEST_BIN; bin++) {
        const around = earlier[bin]! > later[bin]! ? earlier[bin]! : later[bin]!;
        const excess = now[bin]! - CONTRAST * around;
        brief += excess > 0 ? excess : STEADY_SHARE * now[bin]!;
      }
      levels.push(Math.round(10 * Math.log10(1 + brief / SILENCE) / DECIBELS_PER_LEVEL));
    },
    result: () => Uint8Array.from(levels.slice(FRAMES_AROUND)),
  };
}
