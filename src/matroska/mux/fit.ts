/** Checks that an appended track can use the header of the track that it continues. */

import { FfxError } from "../../model/error.ts";
import type { Finding } from "../../model/plan.ts";
import { contentDecoder } from "../content.ts";
import { kindOf } from "../edit/select.ts";
import { bytesOf, type Master, masterOf, numberOf, textOf } from "../tree.ts";
import { hexOf } from "../values.ts";
import { type InputTrack, type MuxInput, trackAt, type TrackPlan } from "./inputs.ts";
import { parameterSets } from "./nal.ts";

type Trait = readonly [name: string, read: (track: InputTrack) => string | number | null];

/** Known even for a placeholder header. */
const BASIC_TRAITS: readonly Trait[] = [["kind", ({ entry }) => kindOf(entry)], ["codec", ({ codec }) => codec]];

const STORED_TRAITS: readonly Trait[] = [
  ["codec ID", ({ entry }) => textOf(entry, "CodecID")?.replace(/^A_AAC\/.*/, "A_AAC") ?? null],
  ["picture size", ({ entry }) => pictureSize(masterOf(entry, "Video"))],
  ["sample rate", ({ entry, codec }) => codec === "opus" ? null : audio(entry, "SamplingFrequency")],
  ["number of channels", ({ entry }) => audio(entry, "Channels")],
  ["bit depth", ({ entry, codec }) => codec?.startsWith("pcm") ? audio(entry, "BitDepth") : null],
];

function pictureSize(video: Master | null): string | null {
  return video && `${numberOf(video, "PixelWidth")}x${numberOf(video, "PixelHeight")}`;
}

function audio(entry: Master, name: "SamplingFrequency" | "Channels" | "BitDepth"): number | null {
  return numberOf(masterOf(entry, "Audio"), name);
}

/** Throws where the appended frames could not be decoded. */
export function checkAppendable(inputs: readonly MuxInput[], [first, ...appended]: TrackPlan): Finding[] {
  const [base, baseInput] = [trackAt(inputs, first), inputs[first.file]!];
  return appended.flatMap((address) => {
    const [track, { file, options: { path } }] = [trackAt(inputs, address), inputs[address.file]!];
    const other = `track ${first.id} of ${baseInput.options.path}`;
    const refuse = (reason: string): never => {
      throw new FfxError(`track ${track.id} cannot be appended to ${other}: ${reason}`, {
        path,
        hint: "encode both the same way with ffx convert, or pair the tracks with --append-to",
      });
    };
    const areStored = file !== null && baseInput.file !== null;
    for (const [name, read] of areStored ? [...BASIC_TRAITS, ...STORED_TRAITS] : BASIC_TRAITS) {
      if (read(track) !== read(base)) refuse(`its ${name} is ${read(track)}, and not ${read(base)}`);
    }
    if (!areStored || setupOf(track) === setupOf(base)) return [];
    if (kindOf(track.entry) !== "subtitle") refuse("its codec private data shows different encoder settings");
    return { name: "styles-differ", detail: `track ${track.id} of ${path} gets the styles of ${other}` };
  });
}

/** The part of CodecPrivate that a decoder depends on. Muxers and encoders differ in the rest. */
function setupOf({ entry, codec }: InputTrack): string {
  const data = codecPrivateOf(entry);
  if (codec === "vp8" || codec === "vp9") return "";
  if (codec === "aac") return hexOf(data.subarray(0, 2));
  const sets = codec === "h264" || codec === "hevc" ? parameterSets(data, codec) : null;
  return sets ? [sets.lengthWidth, ...sets.units.map(hexOf)].join() : hexOf(data);
}

export function codecPrivateOf(entry: Master): Uint8Array {
  const stored = bytesOf(entry, "CodecPrivate");
  return stored ? contentDecoder(entry, "codecPrivate")?.(stored) ?? stored : new Uint8Array(0);
}
