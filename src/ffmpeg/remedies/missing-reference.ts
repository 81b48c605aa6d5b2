import { describeLine } from "../log-line.ts";
import type { Remedy } from "./remedy.ts";

export const MISSING_REFERENCE = "missing-reference";

const SYMPTOMS = [
  /^(non-existing PPS \d+ referenced|decode_slice_header error|no frame!|mmco: unref short failure)/,
  /^(co located POCs unavailable|reference picture missing during reorder|Missing reference picture)/,
  /^(PPS id out of range|Skipping invalid undecodable NALU|Error parsing NAL unit #|Could not find ref with POC)/,
  /^(Invalid frame dimensions 0x0|Error constructing the frame RPS)/,
];

/** H.264, HEVC and MPEG-2 frames whose reference frames are missing, which is normal at the start of a recording. */
export const missingReference: Remedy = (line) => {
  if (!SYMPTOMS.some((symptom) => symptom.test(line.text))) return null;
  const detail = `some frames refer to data that is missing from the source (${describeLine(line)})`;
  return { action: "warn", finding: { name: MISSING_REFERENCE, detail } };
};
