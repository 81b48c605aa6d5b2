import type { LightLevel, Mastering, Picture as Shown, Ratio } from "../model/coding.ts";
import { FfxError } from "../model/error.ts";
import { displayAspect } from "../model/shapes.ts";
import { type Header, trackType, updateTrack } from "./header.ts";
import type { NameOf } from "./schema.ts";
import { leaves, type Master, master, masterOf, numberOf, replaceChildren, updateMaster, withValue } from "./tree.ts";

/** An omitted field stays unchanged. Null, or a rotation of 0, removes the value. */
interface Picture {
  /** Degrees anticlockwise, as in ffprobe's display matrix. */
  readonly rotation?: number;
  readonly mastering?: Mastering | null;
  readonly lightLevel?: LightLevel | null;
  readonly size?: Pick<Shown, "width" | "height" | "pixelAspect">;
}

const RECTANGULAR = 0;
const UNKNOWN_UNIT = 4;

export function setPicture(header: Header, trackIndex: number, picture: Picture): Header {
  return updateTrack(header, trackIndex, (entry) => {
    if (trackType(entry) !== "video") throw new FfxError(`track ${trackIndex} is not a video track`);
    return updateMaster(entry, "Video", (video) => {
      const coloured = updateMaster(
        picture.size ? withSize(video, picture.size) : video,
        "Colour",
        (colour) => withLight(colour, picture),
      );
      const { rotation } = picture;
      return rotation === undefined ? coloured : updateMaster(coloured, "Projection", (it) => withRoll(it, rotation));
    });
  });
}

/** The picture after the header's crop: its place in the stored one, its size, and its display aspect ratio. */
export function shownPicture(
  entry: Master,
): { x: number; y: number; width: number; height: number; aspect: number; pixelAspect: Ratio; isCropped: boolean } {
  const video = masterOf(entry, "Video");
  const value = (name: NameOf<"uint">): number => numberOf(video, name) ?? 0;
  const [x, y, storedWidth, storedHeight] = [
    value("PixelCropLeft"),
    value("PixelCropTop"),
    value("PixelWidth"),
    value("PixelHeight"),
  ];
  const [width, height] = [storedWidth - x - value("PixelCropRight"), storedHeight - y - value("PixelCropBottom")];
  const [shownWidth, shownHeight] = [value("DisplayWidth") || width, value("DisplayHeight") || height];
  // `mkvmerge --cropping` leaves the display size at that of the stored picture, although the pixels stay square.
  const isSquare = value("DisplayUnit") === UNKNOWN_UNIT || shownWidth * storedHeight === shownHeight * storedWidth;
  const pixelAspect: Ratio = isSquare ? [1, 1] : [shownWidth * height, shownHeight * width];
  const isCropped = width > 0 && height > 0 && width * height < storedWidth * storedHeight;
  return { x, y, width, height, aspect: displayAspect({ width, height, pixelAspect }), pixelAspect, isCropped };
}

function withSize(
  video: Master,
  { width, height, pixelAspect: [over, under] = [1, 1] }: NonNullable<Picture["size"]>,
): Master {
  const values = {
    PixelWidth: width,
    PixelHeight: height,
    DisplayWidth: Math.round(width * over / under),
    DisplayHeight: height,
  };
  const sized = Object.entries(values).reduce(
    (all, [name, value]) => withValue(all, name as keyof typeof values, value),
    video,
  );
  return withValue(sized, "DisplayUnit", null);
}

export function rotationOf(entry: Master): number {
  return numberOf(masterOf(masterOf(entry, "Video"), "Projection"), "ProjectionPoseRoll") ?? 0;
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
