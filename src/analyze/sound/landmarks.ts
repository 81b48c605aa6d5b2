import { LANDMARK_RATE, type Landmarks, PITCH_STEPS } from "../../model/timing.ts";
import { BINS, type Listener } from "./spectra.ts";

const LOWEST_BIN = 6;
/** A sound is new if its amplitude is this many times that of the last quarter second. */
const [CONTRAST, MEMORY] = [3.2, 0.92];
/** About 80 dB below full scale. */
const SILENCE = 400;
/** An overtone of a voice that glides into a bin is not a new sound. It came from at most this far. */
const [GLIDE_REACH, GLIDE_CONTRAST] = [0.12, 2];
/** A click starts at every pitch at once, and would outvote everything else. */
const MAX_PER_FRAME = 4;

/** Finds where the spectrum rises most. That does not depend on the volume, so it also works for quiet music. */
export function landmarks(): Listener<Landmarks> {
  const recent = Array.from({ length: 5 }, () => new Float32Array(BINS));
  const usual = new Float32Array(BINS);
  const [frames, pitches]: [number[], number[]] = [[], []];
  let frame = -1;
  const hear = (power: Float32Array): void => {
    recent.push(recent.shift()!);
    const [oldest, older, before, now, next] = [recent[0]!, recent[1]!, recent[2]!, recent[3]!, recent[4]!];
    for (let bin = 0; bin < BINS; bin++) {
      next[bin] = Math.sqrt(power[bin]!);
      usual[bin] = MEMORY * usual[bin]! + (1 - MEMORY) * oldest[bin]!;
    }
    const found: { pitch: number; rise: number }[] = [];
    for (let bin = LOWEST_BIN; bin < BINS - 1; bin++) {
      const rise = now[bin]! - older[bin]!;
      if (now[bin]! < CONTRAST * usual[bin]! || rise < SILENCE) continue;
      if (rise < before[bin]! - oldest[bin]! || rise <= next[bin]! - before[bin]!) continue;
      const [below, above] = [now[bin - 1]! - older[bin - 1]!, now[bin + 1]! - older[bin + 1]!];
      if (rise <= below || rise < above) continue;
      if (now[bin]! < GLIDE_CONTRAST * strongestNear(oldest, bin)) continue;
      found.push({ pitch: bin + (above - below) / (2 * rise - below - above) / 2, rise });
    }
    for (const { pitch } of found.sort((a, b) => b.rise - a.rise).slice(0, frame < 0 ? 0 : MAX_PER_FRAME)) {
      frames.push(frame);
      pitches.push(Math.round(pitch * PITCH_STEPS));
    }
    frame++;
  };
  return {
    framesPerSecond: LANDMARK_RATE,
    hear,
    result: () => ({ frames: Uint32Array.from(frames), pitches: Uint16Array.from(pitches) }),
  };
}

function strongestNear(amplitudes: Float32Array, bin: number): number {
  const reach = 2 + Math.round(GLIDE_REACH * bin);
  let strongest = 0;
  for (let near = bin - reach; near <= Math.min(BINS - 1, bin + reach); near++) {
    strongest = Math.max(strongest, amplitudes[near]!);
  }
  return strongest;
}
