/** `--detect`: labels subtitle tracks by their cues. It only adds, and leaves alone what is not clear. */
import { iso639, languageName } from "../../model/language.ts";
import { sortFlags } from "../../model/media.ts";
import { sourceIndexOf } from "../../model/plan.ts";
import type { SubtitleContent } from "../../model/timing.ts";
import type { Remarks } from "../remarks.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";
import type { Roles } from "./roles.ts";

/** A forced track has at most this share of the dialogue of a full track beside it. */
const [FORCED_SHARE, FULL_CUES] = [0.2, 20];
/** Without a full track to compare with: a film with hardly any words still has more cues than this. */
const [FORCED_CUES_PER_MINUTE, MIN_MINUTES] = [0.5, 10];
/** Plain subtitles have a few brackets too, for a sign or a translator's note. */
const [SDH_SHARE, MIN_DESCRIPTIONS] = [0.08, 5];

/** A tag is not wrong if the detector names a language that is written much like it. */
const ALIKE = [
  "hrv srp bos cnr",
  "may ind",
  "nor nob nno dan",
  "spa glg ast",
  "por glg",
  "ger gsw ltz nds",
  "tgl fil ceb",
  "hin mar nep",
  "dut afr fry",
].map((group) => group.split(" "));

export function detectLabels(
  tracks: readonly KeptTrack[],
  contents: readonly SubtitleContent[],
  roles: Roles,
  { findings }: Remarks,
): KeptTrack[] {
  return tracks.map((track) => {
    const content = contents.find(({ index }) => index === sourceIndexOf(track));
    if (!content) return track;
    const detail = contradiction(track, content);
    if (detail && !findings.some((each) => each.detail === detail)) {
      findings.push({ name: "language-mismatch", detail });
    }
    const language = track.language ?? content.language;
    const flag = roles.isFullSubtitles(track) && flagOf(content, contents, roles.media.duration);
    const flags = flag ? sortFlags([...track.flags, flag]) : track.flags;
    return language === track.language && flags.length === track.flags.length ? track : { ...track, language, flags };
  });
}

function contradiction(track: KeptTrack, { language }: SubtitleContent): string | null {
  const [tagged, found] = [iso639(track.language), iso639(language)];
  if ([tagged, found].some((code) => /^(und|mul|mis|zxx|q[a-t].)$/.test(code)) || tagged === found) return null;
  if (ALIKE.some((group) => group.includes(tagged) && group.includes(found))) return null;
  const [wrong, right] = [track.language!, language!].map((tag) => languageName(tag, "en"));
  return `${describeTrack(track)} is tagged ${wrong}, but its text is ${right}; ffx edit can set the right language`;
}

function flagOf(
  { cues, descriptions }: SubtitleContent,
  all: readonly SubtitleContent[],
  seconds: number | null,
): "forced" | "hearing-impaired" | null {
  const [fullest, minutes] = [Math.max(...all.map((each) => each.cues - each.descriptions)), (seconds ?? 0) / 60];
  const isSparse = fullest >= FULL_CUES && cues <= FORCED_SHARE * fullest ||
    minutes >= MIN_MINUTES && cues < FORCED_CUES_PER_MINUTE * minutes;
  // A styled track can have thousands of events, next to which a plain full track looks small.
  if (cues > 0 && isSparse && cues < Math.max(FULL_CUES, 2 * minutes)) return "forced";
  return descriptions >= Math.max(MIN_DESCRIPTIONS, SDH_SHARE * cues) ? "hearing-impaired" : null;
}
