import type { LightLevel, Mastering } from "../model/coding.ts";
import { FfxError } from "../model/error.ts";
import { type Header, trackType, updateTrack } from "./header.ts";
import { leaves, type Master, master, numberOf, replaceChildren, updateMaster, withValue } from "./tree.ts";

/** An omitted field stays unchanged. Null, or a rotation of 0, removes the value. */
interface Picture {
  /** Degrees anticlockwise, as in ffprobe's display matrix. */
  readonly rotation?: number;
  readonly mastering?: Mastering | null;
  readonly lightLevel?: LightLevel | null;
}

const RECTANGULAR = 0;

export function setPicture(header: Header, trackIndex: number, picture: Picture): Header {
  return updateTrack(header, trackIndex, (entry) => {
    if (trackType(entry) !== "video") throw new FfxError(`track ${trackIndex} is not a video track`);
    return updateMaster(entry, "Video", (video) => {
      const coloured = updateMaster(video, "Colour", (colour) => withLight(colour, picture));
      const { rotation } = picture;
      return rotation === undefined ? coloured : updateMaster(coloured, "Projection", (it) => withRoll(it, rotation));
    });
  });
}

/** ProjectionPoseRoll is anticlockwise too, from -180 to 180. */
function withRoll(projection: Master, rotation: number): Master {
  const roll = rotation - 360 * Math.ceil((rotation - 180) / 360);
  if (roll === 0) return withValue(projection, "ProjectionPoseRoll", null);
  const typed = withValue(projection, "ProjectionType", numberOf(projection, "ProjectionType") ?? RECTANGULAR);
  return withValue(typed, "ProjectionPoseRoll", roll);
}

function withLight(colour: Master, { mastering, lightLevel }: Picture): Master {
  if (lightLevel !== undefined) {
    colour = withValue(colour, "MaxCLL", lightLevel && Math.round(lightLevel.maxContent));
    colour = withValue(colour, "MaxFALL", lightLevel && Math.round(lightLevel.maxAverage));
  }
  if (mastering === undefined) return colour;
  return replaceChildren(colour, "MasteringMetadata", mastering ? [masteringMetadata(mastering)] : []);
}

function masteringMetadata({ red, green, blue, white, minLuminance, maxLuminance }: Mastering): Master {
  return master(
    "MasteringMetadata",
    leaves({
      PrimaryRChromaticityX: red[0],
      PrimaryRChromaticityY: red[1],
      PrimaryGChromaticityX: green[0],
      PrimaryGChromaticityY: green[1],
      PrimaryBChromaticityX: blue[0],
      PrimaryBChromaticityY: blue[1],
      WhitePointChromaticityX: white[0],
      WhitePointChromaticityY: white[1],
      LuminanceMax: maxLuminance,
      LuminanceMin: minLuminance,
    }),
  );
}
