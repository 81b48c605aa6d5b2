/** H.264 and H.265 with start codes in place of lengths. */

import { HEVC_PARAMETER_SETS, hevcType, isParameterSet, readDecoderRecord, unitsIn } from "../decoder-record.ts";
import type { Pack, Sink } from "./stream.ts";

const LONG_START = Uint8Array.of(0, 0, 0, 1);
const SHORT_START = LONG_START.subarray(1);
const HEVC_DELIMITER = 35;

function write(sink: Sink, unit: Uint8Array, start: Uint8Array = LONG_START): void {
  sink.append(start);
  sink.append(unit);
}

export const packAvc: Pack = ({ codecPrivate }, sink) => {
  const { lengthWidth: width, units } = readDecoderRecord(codecPrivate, "h264");
  for (const unit of units) write(sink, unit);
  return { add: ({ data }) => unitsIn(data, 0, width).units.forEach((unit) => write(sink, unit)) };
};

/** A key frame that lacks the parameter sets gets them, so that the file can be cut there. */
export const packHevc: Pack = ({ codecPrivate }, sink) => {
  const record = readDecoderRecord(codecPrivate, "hevc");
  let missing = record.units;
  return {
    add: ({ data, block }) => {
      const { units } = unitsIn(data, 0, record.lengthWidth);
      const own = new Set(units.filter(isParameterSet).map(hevcType));
      const hasAllSets = own.size === HEVC_PARAMETER_SETS.length;
      if (!hasAllSets && (block.keyFrame || sink.offset === 0)) {
        units.splice(units[0] && hevcType(units[0]) === HEVC_DELIMITER ? 1 : 0, 0, ...missing);
        missing = missing.filter(isParameterSet);
      }
      // The stream has its own parameter sets, which those from CodecPrivate must not override later.
      if (own.size > 0) missing = [];
      for (const unit of units) write(sink, unit, sink.offset === 0 || isParameterSet(unit) ? LONG_START : SHORT_START);
    },
  };
};
