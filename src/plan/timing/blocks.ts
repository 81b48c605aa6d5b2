/** Places cuts exactly. At the right offset, both releases have the same background, and speak and pause at the same times. */
import { BANDS, BLOCK_RATE, type Soundprint } from "../../model/timing.ts";
import { withEvenContrast } from "./cue-scores.ts";

const [DECIBELS_PER_STEP, STEPS] = [3, 32];
/** Neighbouring bands and blocks say much the same, so each counts only in part. Loudness counts least: a dubbed line has another length. */
const [LOUDNESS_WEIGHT, BACKGROUND_WEIGHT] = [0.05, 0.12];
/** For the lists that `blockScorer` compares: the levels, and the starts both ways. */
const WEIGHTS = [...Array<number>(BANDS).fill(LOUDNESS_WEIGHT), ...Array<number>(BANDS).fill(BACKGROUND_WEIGHT), 1, 1];
/** The share of blocks in which the two tracks are taken to be unrelated. It limits what one block can prove. */
const UNRELATED = 0.05;
const [SAME_NOTE, OTHER_NOTE] = [0.6, -0.05];
const SPLIT_WORD_COST = 2;
const SPEECH_BAND = 1;
/** In blocks: how long a sound takes to rise, how far a dubbed line starts from the original, and the quiet on each side of a cut. */
const [RISE, LIP_SYNC, PAUSE] = [3, 2, 3];

export const secondsOf = ({ loudness }: Soundprint): number => loudness.length / BANDS / BLOCK_RATE;

/** A soundprint's values, with one list for each band. */
export interface Blocks {
  readonly count: number;
  readonly levels: readonly Uint8Array[];
  readonly notes: readonly Uint8Array[];
  /** The rise in decibels at each block where a sound starts, and 0 elsewhere. */
  readonly starts: Uint8Array;
}

/** As if the track were played at another speed. */
export function blocksOf({ loudness, background, notes }: Soundprint, speed: number, shiftsPitch: boolean): Blocks {
  const [stored, count] = [loudness.length / BANDS, Math.ceil(loudness.length / BANDS * speed)];
  const blockAt = (at: number): number => Math.min(stored - 1, Math.floor((at + 0.5) / speed));
  const bandsOf = (values: Uint8Array, factor: number): Uint8Array[] =>
    Array.from(
      { length: BANDS },
      (_, band) => new Uint8Array(count).map((_, at) => Math.round(values[blockAt(at) * BANDS + band]! * factor)),
    );
  const levels = [...bandsOf(loudness, 1), ...bandsOf(background, 1)];
  return { count, levels, notes: bandsOf(notes, shiftsPitch ? 1 / speed : 1), starts: startsIn(levels[SPEECH_BAND]!) };
}

/** The highest value from `first` to `last`, of those that exist. */
function highest(values: ArrayLike<number>, first: number, last: number): number {
  let most = -Infinity;
  for (let at = first; at <= last; at++) most = Math.max(most, values[at] ?? most);
  return most;
}

function startsIn(levels: Uint8Array): Uint8Array {
  const rises = levels.map((_, at) =>
    Math.max(0, highest(levels, at + 1, at + RISE) - highest(levels, at - RISE, at - 1))
  );
  return rises.map((rise, at) =>
    rise >= highest(rises, at - RISE, at) && rise > highest(rises, at + 1, at + RISE) ? rise : 0
  );
}

const widened = (starts: Uint8Array): Uint8Array =>
  starts.map((_, at) => highest(starts, at - LIP_SYNC, at + LIP_SYNC));

/** Blocks from `first` to `last` of the other release, which are `shift` blocks later in the video. */
export interface Pairing {
  readonly first: number;
  readonly last: number;
  readonly shift: number;
}

/**
 * Learns from the parts that are aligned which levels and rises in one track go with which in the other, whatever their
 * volume and compression. Returns a function that adds, for each block, how much likelier its pair is than by chance.
 */
export function blockScorer(
  own: Blocks,
  other: Blocks,
  aligned: readonly Pairing[],
): (shift: number, scores: Float32Array) => void {
  const eachBlock = ({ first, last, shift }: Pairing, visit: (block: number) => void): void => {
    for (let block = Math.max(first, -shift); block <= Math.min(last, own.count - shift - 1); block++) visit(block);
  };
  const ownLists = [...own.levels, own.starts, widened(own.starts)];
  const otherLists = [...other.levels, widened(other.starts), other.starts];
  const pairAt = (list: number, block: number, shift: number): number =>
    stepOf(ownLists[list]![block + shift]!) * STEPS + stepOf(otherLists[list]![block]!);
  const tables = otherLists.map((_, list) => {
    const counts = new Float64Array(STEPS * STEPS);
    for (const pairing of aligned) eachBlock(pairing, (block) => counts[pairAt(list, block, pairing.shift)]!++);
    return logOdds(counts, WEIGHTS[list]!);
  });
  return (shift, scores) =>
    eachBlock({ first: 0, last: other.count - 1, shift }, (block) => {
      for (let list = 0; list < tables.length; list++) scores[block]! += tables[list]![pairAt(list, block, shift)]!;
      // The lowest band is so narrow that its notes often agree by chance.
      for (let band = 1; band < BANDS; band++) {
        scores[block]! += own.notes[band]![block + shift] === other.notes[band]![block] ? SAME_NOTE : OTHER_NOTE;
      }
    });
}

const stepOf = (level: number): number => Math.min(STEPS - 1, Math.floor(level / DECIBELS_PER_STEP));

function logOdds(counts: Float64Array, weight: number): Float64Array {
  const [rows, columns] = [new Float64Array(STEPS), new Float64Array(STEPS)];
  counts.forEach((count, pair) => (rows[Math.floor(pair / STEPS)]! += count, columns[pair % STEPS]! += count));
  const total = rows.reduce((sum, count) => sum + count, 1);
  return counts.map((count, pair) => {
    const byChance = rows[Math.floor(pair / STEPS)]! * columns[pair % STEPS]! / total;
    return weight * Math.log(UNRELATED + (1 - UNRELATED) * (count + 1) / (byChance + 1));
  });
}

/** What a cut costs at each block: it belongs in a pause, and not in a word. */
export function edgeCostsOf({ count, levels }: Blocks): Float32Array {
  const valueAt = withEvenContrast(levels[SPEECH_BAND]!, 8 * BLOCK_RATE);
  const values = new Float32Array(count).map((_, at) => valueAt(at));
  return values.map((_, at) => SPLIT_WORD_COST * highest(values, at - PAUSE, at + PAUSE));
}
