/** Names that Jellyfin would misread, according to its source (Emby.Naming). */

/** Jellyfin ignores digits at the end. Plex's suffixes are among these. */
const EXTRA_ENDING =
  /(?:(?:^|[-._ ])(?:trailer|sample)|-(?:scene|clip|interview|behindthescenes|deleted(?:scene)?|featurette|short|extra|other)) ?\d*$/i;

export function looksLikeExtra(stem: string): boolean {
  return EXTRA_ENDING.test(stem);
}

/** `S01E01 - E3 Expo` would be episodes 1 to 3. */
export function startsLikeEpisode(stem: string, title: string): boolean {
  return /^[ex]\d/i.test(title) && /\d(?: - |-)?$/.test(stem.slice(0, stem.lastIndexOf(title)));
}

/** Jellyfin takes the first `S1E5` in a name for the episode, also in a title, and `4x4x4` anywhere for a range. */
export function withoutEpisodeMarkers(title: string, stem: string): string {
  const plain = title.replace(/(?<=\d)x(?=\d+(?:[xe]|-| - )[xe]?\d)/gi, "×");
  const followsMarker = /s\d+e\d/i.test(stem.slice(0, stem.indexOf(title)));
  return followsMarker ? plain : plain.replace(/(?<=s\d+)[\][ ._-]*(?=e\d)/gi, ", ");
}
