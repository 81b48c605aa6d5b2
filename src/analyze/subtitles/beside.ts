import { basename, dirname, join } from "node:path";
import { foldPath } from "../../model/identity.ts";
import type { SidecarFile } from "../../model/plan.ts";
import { formatByName, parseLibrarySidecar, stemOf } from "../../model/sidecar.ts";
import { identityOf } from "../../platform/files/identity.ts";
import { isVideoName } from "../../platform/files/walk.ts";

/** Like a media server, takes every text subtitle file whose name is the video's, a dot and anything else. */
export function subtitlesBeside(video: string, listFolder: (folder: string) => string[]): SidecarFile[] {
  const names = formatByName(video) ? [basename(video)] : listFolder(dirname(video));
  const prefixOf = (name: string): string => foldPath(`${stemOf(name)}.`);
  const prefix = prefixOf(video);
  const related = names.filter((name) => foldPath(name).startsWith(prefix));
  // `Show.Part2.en.srt` belongs to `Show.Part2.mkv` if that exists.
  const rivals = related.filter(isVideoName).map(prefixOf).filter((other) => other !== prefix);
  return related.filter((name) => !rivals.some((rival) => foldPath(name).startsWith(rival))).flatMap((name) => {
    const [path, format] = [join(dirname(video), name), formatByName(name)];
    const identity = format && identityOf(path);
    const language = parseLibrarySidecar(name, stemOf(video))?.language ?? null;
    return identity ? { path, format, identity, language, sourceIndex: null, flags: [], encoding: null } : [];
  });
}
