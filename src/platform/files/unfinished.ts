/** Downloaders mark unfinished files by their name, by a marker file next to them, or by their folder. */
import { basename, relative, sep } from "node:path";

const PARTIAL_NAME = /\.(part|partial|tmp|temp|incomplete|download|f\d{2,4})\.\w+$/i;
const PARTIAL_MARKERS = [".part", ".aria2", ".crdownload", ".!qB"];
const PARTIAL_FOLDER = /^(_UNPACK_|_FAILED_|incomplete$)/i;

/** Only the folders below `root` count. `hasSibling` says whether the file's folder has that name. */
export function isUnfinished(path: string, root: string, hasSibling: (name: string) => boolean): boolean {
  const name = basename(path);
  return PARTIAL_NAME.test(name) || relative(root, path).split(sep).some((part) => PARTIAL_FOLDER.test(part)) ||
    PARTIAL_MARKERS.some((marker) => hasSibling(name + marker));
}
