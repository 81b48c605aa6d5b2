/** The picture order counts of H.264 (its clause 8.2.1) and HEVC (8.3.1), which say when each frame is shown. */

import { Damage } from "../ebml.ts";
import { Bits } from "./nal.ts";

interface Picture {
  /** The count restarts at this picture, so it is shown after all pictures stored before it. */
  readonly restarts: boolean;
  readonly count: number;
  readonly isField: boolean;
}

/** Call it with every NAL unit in order. Returns a result for units that start a picture or are a slice of one. */
type PictureReader = (unit: Uint8Array) => Picture | null;

/** Streams store only the low bits of a count. */
function nearest(low: number, bits: number, previous: number): number {
  return low + Math.round((previous - low) / 2 ** bits - 1e-9) * 2 ** bits;
}

interface AvcSequence {
  readonly hasPlanes: boolean;
  readonly frameNumberBits: number;
  /** Null where the count follows from the frame number. */
  readonly countBits: number | null;
  readonly hasFields: boolean;
}

const AVC = { slice: 1, idrSlice: 5, sequence: 7, picture: 8 } as const;
const AVC_B_SLICE = 1;
const AVC_HIGH_PROFILES = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];

export function avcPictures(): PictureReader {
  const sequences = new Map<number, AvcSequence>();
  const sequenceIds = new Map<number, number>();
  let previous = 0;
  return (unit) => {
    const bits = new Bits(unit);
    const [isReference, type] = [bits.read(3) > 0, bits.read(5)];
    if (type === AVC.sequence) sequences.set(...avcSequence(bits));
    if (type === AVC.picture) sequenceIds.set(bits.unsigned(), bits.unsigned());
    if (type !== AVC.slice && type !== AVC.idrSlice) return null;
    const [, sliceType, pictureId] = [bits.unsigned(), bits.unsigned() % 5, bits.unsigned()];
    const sequence = sequences.get(sequenceIds.get(pictureId) ?? NaN);
    if (!sequence) return null;
    bits.read((sequence.hasPlanes ? 2 : 0) + sequence.frameNumberBits);
    const isField = sequence.hasFields && bits.read(1) === 1;
    if (isField) bits.read(1);
    if (sequence.countBits === null) {
      if (sliceType === AVC_B_SLICE) throw new Damage("the B-frames use an unsupported picture order count type");
      return { restarts: true, count: 0, isField };
    }
    const restarts = type === AVC.idrSlice;
    if (restarts) bits.unsigned();
    const count = nearest(bits.read(sequence.countBits), sequence.countBits, restarts ? 0 : previous);
    if (isReference) previous = count;
    return { restarts, count, isField };
  };
}

function avcSequence(bits: Bits): [id: number, AvcSequence] {
  const [profile, , id] = [bits.read(8), bits.read(16), bits.unsigned()];
  let hasPlanes = false;
  if (AVC_HIGH_PROFILES.includes(profile)) {
    const isFullChroma = bits.unsigned() === 3;
    hasPlanes = isFullChroma && bits.read(1) === 1;
    bits.skipCodes(2);
    if (bits.read(2) & 1) skipScalingLists(bits, isFullChroma ? 12 : 8);
  }
  const [frameNumberBits, countType] = [bits.unsigned() + 4, bits.unsigned()];
  const countBits = countType === 0 ? bits.unsigned() + 4 : null;
  if (countType === 1) {
    bits.read(1);
    bits.skipCodes(2);
    bits.skipCodes(bits.unsigned());
  }
  bits.skipCodes(1);
  bits.read(1);
  bits.skipCodes(2);
  return [id, { hasPlanes, frameNumberBits, countBits, hasFields: bits.read(1) === 0 }];
}

function skipScalingLists(bits: Bits, lists: number): void {
  for (let list = 0; list < lists; list++) {
    if (bits.read(1) === 0) continue;
    for (let at = 0, scale = 8; at < (list < 6 ? 16 : 64) && scale !== 0; at++) scale = scale + bits.signed() & 0xff;
  }
}

interface HevcSequence {
  readonly hasPlanes: boolean;
  readonly countBits: number;
}

interface HevcSettings {
  readonly sequenceId: number;
  readonly hasOutputFlag: boolean;
  readonly extraBits: number;
}

const HEVC = { firstLeading: 6, lastLeading: 9, firstKey: 16, idr: 19, clean: 21, sequence: 33, picture: 34, end: 36 };

export function hevcPictures(): PictureReader {
  const sequences = new Map<number, HevcSequence>();
  const settings = new Map<number, HevcSettings>();
  let [previous, hasEnded] = [0, true];
  return (unit) => {
    const bits = new Bits(unit);
    const [type, layer, subLayer] = [bits.read(7), bits.read(6), bits.read(3) - 1];
    if (layer > 0) return null;
    if (type === HEVC.sequence) sequences.set(...hevcSequence(bits));
    if (type === HEVC.picture) {
      const [id, sequenceId] = [bits.unsigned(), bits.unsigned()];
      settings.set(id, { sequenceId, hasOutputFlag: (bits.read(2) & 1) === 1, extraBits: bits.read(3) });
    }
    if (type === HEVC.end) hasEnded = true;
    if (type > HEVC.clean || bits.read(1) === 0) return null;
    const isKey = type >= HEVC.firstKey;
    if (isKey) bits.read(1);
    const own = settings.get(bits.unsigned());
    const sequence = sequences.get(own?.sequenceId ?? NaN);
    if (!own || !sequence) return null;
    bits.read(own.extraBits);
    bits.skipCodes(1);
    bits.read((own.hasOutputFlag ? 1 : 0) + (sequence.hasPlanes ? 2 : 0));
    const low = type >= HEVC.idr && type < HEVC.clean ? 0 : bits.read(sequence.countBits);
    const restarts = isKey && (type < HEVC.clean || hasEnded);
    const count = restarts ? low : nearest(low, sequence.countBits, previous);
    const isLeading = type >= HEVC.firstLeading && type <= HEVC.lastLeading;
    if (subLayer === 0 && !isLeading && (isKey || type % 2 === 1)) previous = count;
    hasEnded &&= !isKey;
    return { restarts, count, isField: false };
  };
}

function hevcSequence(bits: Bits): [id: number, HevcSequence] {
  const subLayers = bits.read(8) >> 1 & 7;
  bits.read(96);
  const present = Array.from({ length: subLayers > 0 ? 8 : 0 }, () => bits.read(2)).slice(0, subLayers);
  for (const flags of present) bits.read((flags & 2 ? 88 : 0) + (flags & 1 ? 8 : 0));
  const id = bits.unsigned();
  const hasPlanes = bits.unsigned() === 3 && bits.read(1) === 1;
  bits.skipCodes(2);
  bits.skipCodes((bits.read(1) === 1 ? 4 : 0) + 2);
  return [id, { hasPlanes, countBits: bits.unsigned() + 4 }];
}
