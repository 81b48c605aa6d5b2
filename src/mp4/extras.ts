/** Finds metadata in an MP4 or MOV file that ffmpeg silently drops: XMP, store IDs, camera data. */
import { type Box, boxesIn, readPadded, wholeFile } from "./boxes.ts";

const CONTAINER_BOXES = new Set(["moov", "udta", "meta", "ilst", "trak", "mdia", "minf", "stbl"]);
/** Boxes that only describe the file's layout. A copy has its own. */
const STRUCTURE = "ftyp styp mdat free skip wide pdin moof mfra sidx ssix mvex mvhd iods hdlr keys";
/** The same for a track: its times, its sample tables, and hints that a player derives from the frames. */
const TRACK_STRUCTURE =
  `tkhd edts tref load tapt name mdhd vmhd smhd nmhd gmhd sthd dinf stts ctts cslg stss stps stsc stsz
  stz2 stco co64 sdtp sgpd sbgp btrt fiel pasp chan wave esds glbl dvcC dvvC`;
/** The fields of a sample entry, before its boxes. QuickTime's later versions of a sound entry have more. */
const [VIDEO_ENTRY_BYTES, SOUND_ENTRY_BYTES] = [78, [28, 44, 64]];
/** ffmpeg reads these as chapters, covers or tags, which are compared as such. */
const READ_BY_FFMPEG =
  `chpl covr loci ---- aART akID apID catg cpil cprt desc disk egid gnre hdvd keyw ldes pcst pgap purd rtng
  soaa soal soar soco sonm sosn stik trkn tven tves tvnn tvsh tvsn`;
const KNOWN_BOXES = new Set(`${STRUCTURE} ${TRACK_STRUCTURE} ${READ_BY_FFMPEG}`.split(/\s+/));
/** A text tag, or a number in the list of `keys`. */
const TAG = /^[©\0]/;
const MAX_DEPTH = 6;

/** Returns the types of the boxes that ffmpeg might drop. Tracks count by their position in the file. */
export function extraBoxes(path: string, isKept: (track: number) => boolean = () => true): Set<string> {
  using file = Deno.openSync(path);
  const extras = new Set<string>();
  let [tracks, handler] = [0, ""];
  const search = (parent: Box, depth: number): void => {
    for (const box of boxesIn(file, parent)) {
      const { type, start } = box;
      if (type === "trak" && !isKept(tracks++)) continue;
      if (type === "hdlr" && parent.type === "mdia") handler = readPadded(file, start + 8, 4).toString("latin1");
      if (type === "stsd" && depth < MAX_DEPTH) {
        for (const entry of boxesIn(file, { ...box, start: start + 8 })) {
          const version = readPadded(file, entry.start + 8, 2).readUInt16BE();
          const fields = handler === "vide"
            ? VIDEO_ENTRY_BYTES
            : handler === "soun"
            ? SOUND_ENTRY_BYTES[version]
            : null;
          if (fields) search({ ...entry, start: entry.start + fields }, MAX_DEPTH);
        }
      } else if (CONTAINER_BOXES.has(type) && depth < MAX_DEPTH) {
        // In MP4, but not in QuickTime, `meta` starts with a version.
        const hasVersion = type === "meta" && readPadded(file, start, 4).readUInt32BE() === 0;
        search({ ...box, start: start + (hasVersion ? 4 : 0) }, depth + 1);
      } else if (!KNOWN_BOXES.has(type) && !TAG.test(type)) extras.add(type);
    }
  };
  search(wholeFile(file), 0);
  return extras;
}
