/** Places cuts exactly. At the right offset, both releases have the same background, and speak and pause at the same times. */
import { BANDS, BLOCK_RATE, type Soundprint } from "../../model/timing.ts";
import { withEvenContrast } from "./cue-scores.ts";

const [DECIBELS_PER_STEP, STEPS] = [3, 32];
/** Neighbouring bands and blocks say much the same, so each counts only in part. */
const WEIGHT = 0.12;
/** The share of blocks in which the two tracks are taken to be unrelated. It limits what one block can prove. */
const UNRELATED = 0.05;
const [SAME_NOTE, OTHER_NOTE] = [0.6, -0.05];
const SPLIT_WORD_COST = 3.5;

export const secondsOf = ({ loudness }: Soundprint): number => loudness.length / BANDS / BLOCK_RATE;

/** A soundprint's values, with one list for each band. */
export interface Blocks {
  readonly count: number;
  readonly levels: readonly Uint8Array[];
  readonly notes: readonly Uint8Array[];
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
  return {
    count,
    levels: [...bandsOf(loudness, 1), ...bandsOf(background, 1)],
    notes: bandsOf(notes, shiftsPitch ? 1 / speed : 1),
  };
}

/** Blocks from `first` to `last` of the other release, which are `shift` blocks later in the video. */
export interface Pairing {
  readonly first: number;
  readonly last: number;
  readonly shift: number;
}

/**
 * Learns from the parts that are aligned which loudness in one track goes with which in the other, whatever their volume
 * and compression. Returns a function that adds, for each block, how much likelier its pair is than by chance.
 */
export function blockScorer(
  own: Blocks,
  other: Blocks,
  aligned: readonly Pairing[],
): (shift: number, scores: Float32Array) => void {
  const eachBlock = ({ first, last, shift }: Pairing, visit: (block: number) => void): void => {
    for (let block = Math.max(first, -shift); block <= Math.min(last, own.count - shift - 1); block++) visit(block);
  };
  const pairAt = (list: number, block: number, shift: number): number =>
    stepOf(own.levels[list]![block + shift]!) * STEPS + stepOf(other.levels[list]![block]!);
  const tables = other.levels.map((_, list) => {
    const counts = new Float64Array(STEPS * STEPS);
    for (const pairing of aligned) eachBlock(pairing, (block) => counts[pairAt(list, block, pairing.shift)]!++);
    return logOdds(counts);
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

function logOdds(counts: Float64Array): Float64Array {
  const [rows, columns] = [new Float64Array(STEPS), new Float64Array(STEPS)];
  counts.forEach((count, pair) => (rows[Math.floor(pair / STEPS)]! += count, columns[pair % STEPS]! += count));
  const total = rows.reduce((sum, count) => sum + count, 1);
  return counts.map((count, pair) => {
    const byChance = rows[Math.floor(pair / STEPS)]! * columns[pair % STEPS]! / total;
    return WEIGHT * Math.log(UNRELATED + (1 - UNRELATED) * (count + 1) / (byChance + 1));
  });
}

/** What a cut costs at each block: it belongs in a pause, and not in a word. */
export function edgeCostsOf({ count, levels }: Blocks): Float32Array {
  const valueAt = withEvenContrast(levels[1]!, 8 * BLOCK_RATE);
  const values = new Float32Array(count).map((_, at) => valueAt(at));
  return values.map((value, at) => SPLIT_WORD_COST * Math.max(value, values[at - 1] ?? value, values[at + 1] ?? value));
}
