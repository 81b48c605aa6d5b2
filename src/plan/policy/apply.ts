/** Applies the policy settings to a file's tracks, and records which setting caused which change. */
import { findClients } from "../../model/clients.ts";
import { determined, languageMatches, languageName } from "../../model/language.ts";
import { isMatroska, type Media, sortFlags } from "../../model/media.ts";
import { describeCause, sourceIndexOf, sourceTrackOf } from "../../model/plan.ts";
import { optionName, type PolicySetting } from "../../model/rules/policy.ts";
import type { Rules } from "../../model/rules/resolved.ts";
import type { SubtitleContent } from "../../model/timing.ts";
import { playsAudio } from "../by-rule/playback.ts";
import type { Remarks } from "../remarks.ts";
import { applyKeepLists, originalLanguages } from "../tracks/keep-lists.ts";
import { describeTrack, type KeptTrack } from "../tracks/kept-track.ts";
import { preferAudio, preferSubtitles } from "./defaults.ts";
import { detectLabels } from "./detect.ts";
import { dropTracks } from "./drop.ts";
import { Roles } from "./roles.ts";
import { standardTitles } from "./standard-titles.ts";

type Tracks = readonly KeptTrack[];

export class PolicySteps {
  readonly #roles: Roles;

  constructor(
    media: Media,
    private readonly rules: Rules,
    private readonly remarks: Remarks,
    private readonly subtitleContent: readonly SubtitleContent[] = [],
  ) {
    this.#roles = new Roles(media);
  }

  /** Decides which tracks stay, and in what order. */
  select(given: Tracks): Tracks {
    const { inferFlags, untaggedAudio, drop, sortTracks } = this.rules;
    let tracks = given;
    if (untaggedAudio) tracks = this.#record("untaggedAudio", tracks, this.#tagOnlyAudio(tracks, untaggedAudio.value));
    if (inferFlags?.value) {
      tracks = this.#record(
        "inferFlags",
        tracks,
        tracks.map((track) => this.#withTitleFlags(track)),
      );
    }
    if (this.rules.detect?.value) {
      tracks = this.#record("detect", tracks, detectLabels(tracks, this.subtitleContent, this.#roles, this.remarks));
    }
    tracks = this.#keep(tracks);
    if (drop?.value.length) {
      tracks = this.#record("drop", tracks, dropTracks(tracks, drop.value, this.#roles, this.#say, this.#plays));
    }
    // Dropping tracks can change what the other settings see. What a second run would then do is done now.
    if (tracks.length < given.length && (untaggedAudio || drop || this.#keepsByPolicy)) return this.select(tracks);
    return sortTracks?.value ? this.#sort(tracks) : tracks;
  }

  /** Sets the default flags and the titles, unless the command line names them. */
  label(given: Tracks): Tracks {
    const { preferAudio: audio, preferSubtitles: subtitles, titles, defaultTracks, trackTitles } = this.rules;
    const [roles, say] = [this.#roles, this.#say];
    let tracks = given;
    if (audio && !defaultTracks?.value.audio) {
      tracks = this.#record(
        "preferAudio",
        tracks,
        preferAudio(tracks, audio.value, originalLanguages(tracks, this.rules), roles, say),
      );
    }
    if (subtitles && !defaultTracks?.value.subtitle) {
      tracks = this.#record("preferSubtitles", tracks, preferSubtitles(tracks, subtitles.value, roles, say));
    }
    if (!titles || titles.value === "keep") return tracks;
    const wanted = titles.value === "standard"
      ? standardTitles(tracks, roles)
      : tracks.map((track) => roles.cleanTitle(track));
    const isGiven = (track: KeptTrack): boolean =>
      trackTitles?.value[track.type]?.[tracks.filter(({ type }) => type === track.type).indexOf(track)] !== undefined;
    return this.#record(
      "titles",
      tracks,
      tracks.map((track, at) =>
        wanted[at] === track.title || isGiven(track) ? track : { ...track, title: wanted[at] ?? null }
      ),
    );
  }

  fileTitle(title: string | null): string | null {
    const cleaned = (this.rules.titles?.value ?? "keep") === "keep" ? title : this.#roles.cleanFileTitle(title);
    if (cleaned !== title) this.#blame("titles", null, "title");
    return cleaned;
  }

  get #keepsByPolicy(): boolean {
    return [this.rules.keepAudio, this.rules.keepSubtitles].some((list) => list?.origin.kind === "policy");
  }

  get #plays(): (track: KeptTrack) => boolean {
    const clients = findClients(this.rules.configured?.value.clients ?? {}, this.rules.playOn?.value ?? []);
    return (track) => playsAudio(clients, track.codec, this.#roles.channels(track));
  }

  /** Not an arrow function in a field: V8 treats those as long-lived, which doubled the memory of a large scan. */
  get #say(): (text: string) => void {
    const { notices } = this.remarks;
    return (text) => void (notices.includes(text) || notices.push(text));
  }

  #tagOnlyAudio(tracks: Tracks, wanted: string): Tracks {
    const [only, second] = tracks.filter(({ type }) => type === "audio");
    if (!only || second || only.language !== null) return tracks;
    const [language = null] = wanted === "original" ? originalLanguages(tracks, this.rules) : [wanted];
    if (language === null) this.#say("the audio stays without a language, because the original language is not known");
    // Only Matroska can store a region, as in `pt-BR`.
    const stored = isMatroska(this.#roles.media) || this.rules.conversion ? language : language?.split("-")[0] ?? null;
    return tracks.map((track) => track === only ? { ...track, language: determined(stored) } : track);
  }

  #withTitleFlags(track: KeptTrack): KeptTrack {
    const added = this.#roles.read(track).flags.filter((flag) => !track.flags.includes(flag));
    return added.length === 0 ? track : { ...track, flags: sortFlags([...track.flags, ...added]) };
  }

  #keep(tracks: Tracks): Tracks {
    const kept = applyKeepLists(tracks, this.rules, (track) => this.#roles.isMainAudio(track), this.remarks);
    for (const track of kept.length === tracks.length ? [] : tracks.filter((each) => !kept.includes(each))) {
      if (
        this.rules.detect?.value && track.type === "subtitle" && track.language &&
        !sourceTrackOf(this.#roles.media, track)?.language
      ) {
        this.#say(`${describeTrack(track)} is ${languageName(track.language, "en")}, by its text`);
      }
      const setting = track.type === "audio" ? "keepAudio" : "keepSubtitles";
      if (this.rules[setting]?.origin.kind === "policy") this.#dropped(setting, track);
      else this.remarks.reasons.push(`${describeTrack(track)} is dropped by the keep-list`);
    }
    return kept;
  }

  /** Each track moves only among those of its type. Tracks of one language keep their order. */
  #sort(tracks: Tracks): Tracks {
    const originals = originalLanguages(tracks, this.rules);
    const rank = ({ type, language }: KeptTrack): number => {
      const list =
        (type === "audio" ? this.rules.keepAudio : type === "subtitle" ? this.rules.keepSubtitles : undefined)?.value ??
          [];
      const at = list.findIndex((each) =>
        (each === "original" ? originals : [each]).some((wanted) => languageMatches(language, wanted))
      );
      return at < 0 ? list.length : at;
    };
    const queues = Map.groupBy(tracks.toSorted((a, b) => rank(a) - rank(b)), ({ type }) => type);
    const sorted = tracks.map((track) => queues.get(track.type)?.shift() ?? track);
    if (sorted.some((track, at) => track !== tracks[at])) this.#blame("sortTracks", null, "order");
    return sorted;
  }

  #record(setting: PolicySetting, before: Tracks, after: Tracks): Tracks {
    for (const old of after === before ? [] : before) {
      const now = after.find(({ origin }) => origin === old.origin);
      if (now === undefined) this.#dropped(setting, old);
      else if (now !== old) {
        for (const field of ["language", "title", "flags"] as const) {
          if (String(now[field]) !== String(old[field])) this.#blame(setting, sourceIndexOf(old), field);
        }
      }
    }
    return after;
  }

  #dropped(setting: PolicySetting, track: KeptTrack): void {
    const cause = this.#blame(setting, sourceIndexOf(track), "track");
    this.remarks.reasons.push(`${describeTrack(track)} is dropped by ${cause}`);
  }

  #blame(name: PolicySetting, track: number | null, field: string): string {
    const cause = { setting: optionName(name), folder: this.rules[name]?.origin.folder ?? null };
    this.remarks.causes.push({ track, field, cause });
    return describeCause(cause);
  }
}
