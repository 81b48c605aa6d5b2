/** The words that releases put behind a title. They are matched in a name whose separators are spaces, dots or dashes. */

const GAP = "[ .-]?";

/** These are in no title. */
const TECHNICAL = [
  String
    .raw`\d{3,4}[pi](?:\d\d)?|\d{3,4} ?x ?\d{3,4}|[48]k|u?hdr?(?:10)?(?=[ .-]*(?:$|[\][)(]))|uhd|hdr10\+?|hi10p?|(?:8|10)${GAP}bits?`,
  `[hx]${GAP}26[45]|hevc|avc|xvid|divx\\d?|av1|vc-?1|mpeg-?2|rv\\d\\d`,
  `blu${GAP}ray|b[dr]${GAP}(?:rip(?:mux)?|remux|mux|scr)|bd(?:25|50|[59])?|remux|(?:hd)?dvd${GAP}(?:rip|scr|r|[59]|ivx|mux)?|hd${GAP}(?:rip|dvd|cam|ts|tc|light)`,
  `web${GAP}(?:dl|rip|hd|cap|mux|uhd)\\w*|(?:[hps]d|uhd|ahd)${GAP}tv\\w*|(?:tv|sat|vhs|dvb|ld|dl|hdtv|ppv)${GAP}(?:rip|mux)|dsr|r5|telesync|screener|mhd`,
  String.raw`aac(?:\d|\b)|e?ac-?3d?|dts(?:-?(?:hd|es|x))?|ddp?\+?${GAP}[257]|truehd|flac|mp3|[257]\.1(?:ch)?`,
  "vostfr|vost|vo\\+vf\\w*|swissgerman|truefrench|subfrench|multi(?:subs?)?|(?:hard|soft|nl|swe)?sub(?:s|bed)|fastsub|dubbed|dual[ .-]audio|repack|rerip|readnfo|amzn|dsnp|hmax",
].join("|");

/** These can be words of a title. They count only in capitals, or directly before other release words. */
const AMBIGUOUS =
  "proper|real|limited|internal|complete|festival|docu|doku|stv|ws|fs|web|hd|hq|nf|3d|dc|se|ts|cam|pal|ntsc|dl|" +
  "convert|xxx|extended|dual|hdr|hybrid|custom|retail|german|french|italian|spanish|swedish|dutch|flemish|english|japanese|korean|russian|hindi|" +
  "ita|eng|fr|vf[fqi2]?|vo|ger|rus|spa|castellano|dublado|legendado|sub|dub";

/** By the name that Jellyfin and Plex show. */
const EDITIONS: Readonly<Record<string, string>> = {
  "Director's Cut": `director'?s?'?${GAP}(?:cut|edition)`,
  "Final Cut": `final${GAP}cut`,
  "Extended": `extended(?:${GAP}(?:cut|edition|version))?`,
  "Theatrical": `theatrical(?:${GAP}(?:cut|edition|version))?`,
  "Unrated": `unrated(?:${GAP}(?:cut|edition))?`,
  "Uncut": "uncut",
  "Uncensored": "uncensored",
  "Remastered": "remastered",
  "Criterion": `criterion(?:${GAP}(?:collection|edition))?`,
  "IMAX": `imax(?:${GAP}edition)?`,
  "Special Edition": `special${GAP}edition`,
  "Ultimate Edition": `ultimate${GAP}(?:cut|edition)`,
  "Collector's Edition": `(?:collector'?s?${GAP}edition|edition${GAP}collector)`,
  "Anniversary Edition": String.raw`(?:\d+th${GAP})?anniversary${GAP}edition`,
  "Alternative Cut": `alternat(?:iv)?e${GAP}(?:cut|version)`,
};

function words(choices: string, flags = "iu"): RegExp {
  return new RegExp(String.raw`(?<![\p{L}\d])(?:${choices})(?![\p{L}\d])`, flags);
}

const [TECHNICAL_WORD, EDITION_WORD] = [words(TECHNICAL), words(Object.values(EDITIONS).join("|"), "giu")];
const LAST_WORD_IS_AMBIGUOUS = new RegExp(`(?<=[^ .-][ .-]+)(?:${AMBIGUOUS})[ .-]*$`, "i");

/** Where the first technical word starts, or -1. */
export function findReleaseWord(name: string): number {
  return name.search(TECHNICAL_WORD);
}

/** Removes `FRENCH.PROPER` from the end of a title. Without `beforeRelease`, `The Last German` stays whole. */
export function withoutTrailingTags(title: string, beforeRelease: boolean): string {
  const match = LAST_WORD_IS_AMBIGUOUS.exec(title);
  const isShouted = match && !/\p{Ll}/u.test(match[0].replace(/i/g, "")) && /\p{Ll}/u.test(title.slice(0, match.index));
  return match && (beforeRelease || isShouted)
    ? withoutTrailingTags(title.slice(0, match.index), beforeRelease)
    : title;
}

/** The editions that a text names, and where each starts. */
export function findEditions(text: string): { name: string; start: number }[] {
  if (text.search(EDITION_WORD) < 0) return [];
  return [...text.matchAll(EDITION_WORD)].map(({ 0: found, index: start }) => ({
    name: Object.keys(EDITIONS).find((name) => new RegExp(`^(?:${EDITIONS[name]})$`, "i").test(found))!,
    start,
  }));
}
