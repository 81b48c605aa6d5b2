/** `--titles standard`: `English 5.1`, `German (Forced)`, `Spanish Stereo - Latino`. */
import { languageName } from "../../model/language.ts";
import type { TrackFlag } from "../../model/media.ts";
import type { KeptTrack } from "../tracks/kept-track.ts";
import type { Roles } from "./roles.ts";
import { fold } from "./title-words.ts";

const CHANNEL_NAMES: Readonly<Record<number, string>> = { 1: "Mono", 2: "Stereo", 6: "5.1", 7: "6.1", 8: "7.1" };
const CODEC_NAMES: Readonly<Record<string, string>> = {
  subrip: "SRT",
  hdmv_pgs_subtitle: "PGS",
  dvd_subtitle: "VobSub",
  truehd: "TrueHD",
  opus: "Opus",
};
const ROLE_NAMES: Readonly<Record<string, readonly (readonly [TrackFlag, string])[]>> = {
  audio: [["commentary", "Commentary"], ["visual-impaired", "Audio Description"]],
  subtitle: [["forced", "Forced"], ["commentary", "Commentary"], ["hearing-impaired", "SDH"]],
};

/** A regional variant, which the title may be the only record of. */
const VARIANT =
  /latin|latam|castell|castil|europe|spain|espana|mexic|bra[sz]il|portugal|tradition|simplif|canton|mandarin|taiwan|canad|quebec|\bvf[fq]\b|flemish|vlaams|swiss|schweiz/;

export function channelsName(channels: number): string {
  return CHANNEL_NAMES[channels] ?? `${channels}ch`;
}

/** The names are always English, so that users with different locales do not undo each other's work. */
export function standardTitles(tracks: readonly KeptTrack[], roles: Roles): (string | null)[] {
  const rolesOf = (track: KeptTrack): string =>
    (ROLE_NAMES[track.type] ?? []).filter(([flag]) => roles.has(track, flag)).map(([, name]) => name).join(", ");

  function titleOf(track: KeptTrack, withCodec: boolean): string {
    const { type, language, codec } = track;
    const hasRival = tracks.some((other) =>
      other !== track && other.type === type && other.language === language && rolesOf(other) === rolesOf(track)
    );
    const said = roles.read(track).rest;
    const rest = hasRival || roles.has(track, "commentary") || roles.isBonus(track) || VARIANT.test(fold(said))
      ? said
      : "";
    const channels = roles.channels(track);
    return [
      languageName(language ?? "und", "en"),
      type === "audio" && channels > 0 && channelsName(channels),
      withCodec && codec && (CODEC_NAMES[codec] ?? codec.replace(/_.*/, "").toUpperCase()),
      rolesOf(track) && `(${rolesOf(track)})`,
      rest && `- ${rest}`,
    ].filter(Boolean).join(" ");
  }

  const plainTitles = tracks.map((track) => titleOf(track, false));
  return tracks.map((track, at) => {
    // Without a language, the old title may be all that says what the track is.
    if (!(track.type in ROLE_NAMES) || track.language === null) return roles.cleanTitle(track);
    const twins = tracks.filter((other, otherAt) =>
      other !== track && other.type === track.type && plainTitles[otherAt] === plainTitles[at]
    );
    const title = twins.length === 0 ? plainTitles[at]! : titleOf(track, true);
    if (twins.some((other) => titleOf(other, true) === title)) return roles.cleanTitle(track);
    // The next run reads the new title, and must draw the same conclusions from it.
    const renamed = { ...track, title };
    const isFaithful = roles.cleanTitle(renamed) === title && rolesOf(renamed) === rolesOf(track) &&
      roles.isBonus(renamed) === roles.isBonus(track) &&
      roles.read(renamed).rest === (/ - (.*)/.exec(title)?.[1] ?? "");
    return isFaithful ? title : roles.cleanTitle(track);
  });
}
