/** Finds metadata in an MP4 or MOV file that ffmpeg silently drops: XMP, store IDs, camera data. */
import { type Box, boxesIn, readPadded, wholeFile } from "./boxes.ts";

const CONTAINER_BOXES = new Set(["moov", "udta", "meta", "ilst"]);
/** Boxes that only describe the file's layout. A copy has its own. */
const STRUCTURE = "ftyp styp mdat free skip wide pdin moof mfra sidx ssix mvex mvhd iods trak hdlr keys";
/** ffmpeg reads these as chapters, covers or tags, which are compared as such. */
const READ_BY_FFMPEG =
  `chpl covr loci ---- aART akID apID catg cpil cprt desc disk egid gnre hdvd keyw ldes pcst pgap purd rtng
  soaa soal soar soco sonm sosn stik trkn tven tves tvnn tvsh tvsn`;
const KNOWN_BOXES = new Set(`${STRUCTURE} ${READ_BY_FFMPEG}`.split(/\s+/));
/** A text tag, or a number in the list of `keys`. */
const TAG = /^[©\0]/;
const MAX_DEPTH = 4;

/** Returns the types of the boxes that ffmpeg would drop. */
export function extraBoxes(path: string): Set<string> {
  using file = Deno.openSync(path);
  const extras = new Set<string>();
  const search = (parent: Box, depth: number): void => {
    for (const box of boxesIn(file, parent)) {
      const { type, start } = box;
      if (CONTAINER_BOXES.has(type) && depth < MAX_DEPTH) {
        // In MP4, but not in QuickTime, `meta` starts with a version.
        const hasVersion = type === "meta" && readPadded(file, start, 4).readUInt32BE() === 0;
        search({ ...box, start: start + (hasVersion ? 4 : 0) }, depth + 1);
      } else if (!KNOWN_BOXES.has(type) && !TAG.test(type)) extras.add(type);
    }
  };
  search(wholeFile(file), 0);
  return extras;
}
