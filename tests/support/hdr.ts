/** Video with data that an encode can lose. */
import { Buffer } from "node:buffer";
import { generate, once, picture, textFile } from "./media.ts";

export const wideColour = (transfer) =>
  `-vf format=yuv420p10le,setparams=color_primaries=bt2020:color_trc=${transfer}:colorspace=bt2020nc`;

export const hdr10 = once(() =>
  generate(
    "mp4",
    picture(0.3),
    wideColour("smpte2084"),
    "-c:v libx265 -x265-params",
    "log-level=none:master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50):max-cll=1000,400",
  )
);

/** Adds a Dolby Vision configuration box to an MP4 whose `moov` comes last. */
export function dolbyVision(profile) {
  const bytes = Deno.readFileSync(hdr10());
  const text = new TextDecoder("latin1").decode(bytes);
  const box = new Uint8Array(32);
  box.set([
    0,
    0,
    0,
    32,
    ...new TextEncoder().encode(profile > 7 ? "dvvC" : "dvcC"),
    1,
    0,
    profile << 1,
    0b1101,
    profile === 5 ? 0 : 0x10,
  ]);
  const view = new DataView(bytes.buffer);
  for (const name of ["moov", "trak", "mdia", "minf", "stbl", "stsd", "hev1"]) {
    const at = text.indexOf(name, text.lastIndexOf("moov")) - 4;
    view.setUint32(at, view.getUint32(at) + box.length);
  }
  const at = text.lastIndexOf("hvcC") - 4;
  return textFile("mp4", Uint8Array.from([...bytes.subarray(0, at), ...box, ...bytes.subarray(at)]));
}

/** A bare video stream with `hex` put before each `marker`. */
function withInserted(extension, encoder, marker, hex) {
  const stream = Deno.readFileSync(generate(extension, picture(1, "64x64", 25), encoder));
  const [before, inserted] = [marker, hex + marker].map((text) => Buffer.from(text, "hex").toString("latin1"));
  const changed = Buffer.from(Buffer.from(stream).toString("latin1").replaceAll(before, () => inserted), "latin1");
  return generate("mp4", "-fflags +genpts", ["-i", textFile(extension, changed)], "-c copy");
}

export const withCaptions = () => withInserted("m2v", "-c:v mpeg2video", "00000101", "000001b2474139340341fffcc1c2ff");
export const withHdr10Plus = () =>
  withInserted(
    "hevc",
    "-c:v libx265 -preset ultrafast -x265-params log-level=none:bframes=0",
    "0000012801",
    `0000014e01041cb5003c0001040140${"000003".repeat(9)}000080`,
  );
