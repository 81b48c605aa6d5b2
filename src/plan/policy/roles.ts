/** What a track is for, judged by its flags and its title together. */
import type { Media, TrackFlag } from "../../model/media.ts";
import { sourceTrackOf } from "../../model/plan.ts";
import type { KeptTrack } from "../tracks/kept-track.ts";
import { titleCleaner } from "./clean-title.ts";
import { readTitle, type TitleReading } from "./title-flags.ts";

/**
 * A title can protect a track, or keep it from becoming the default, even without `--infer-flags`. Only a flag gets a track
 * dropped.
 */
export class Roles {
  readonly #clean: ReturnType<typeof titleCleaner>;

  constructor(readonly media: Media) {
    this.#clean = titleCleaner(media);
  }

  cleanFileTitle(title: string | null): string | null {
    const cleaned = this.#clean(title);
    // If only a year is left, the name that was removed is the film's, as in `Startup.com (2001)`.
    return cleaned === null || /\p{L}/u.test(cleaned) ? cleaned : title;
  }

  cleanTitle({ title, type, language }: KeptTrack): string | null {
    return this.#clean(title, (text) => readTitle(text, type, language).flags.length > 0);
  }

  read(track: KeptTrack): TitleReading {
    return readTitle(this.cleanTitle({ ...track, title: this.#titleOf(track) }), track.type, track.language);
  }

  #titleOf(track: KeptTrack): string | null {
    return track.title ??
      (this.media.container === "mp4" ? sourceTrackOf(this.media, track)?.hiddenTitle ?? null : null);
  }

  has(track: KeptTrack, ...flags: TrackFlag[]): boolean {
    return flags.some((flag) => track.flags.includes(flag)) ||
      (this.#titleOf(track) !== null && this.read(track).flags.some((flag) => flags.includes(flag)));
  }

  /** The programme's own audio. */
  isMainAudio(track: KeptTrack): boolean {
    return track.type === "audio" && !this.has(track, "commentary", "visual-impaired", "disabled") &&
      !this.isBonus(track);
  }

  /** Subtitles for all the dialogue, SDH included. */
  isFullSubtitles(track: KeptTrack): boolean {
    return track.type === "subtitle" &&
      !this.has(track, "forced", "commentary", "visual-impaired", "text-descriptions", "disabled") &&
      !this.isBonus(track);
  }

  /** Such as an isolated score or a trivia track, for which there is no flag. */
  isBonus(track: KeptTrack): boolean {
    return this.#titleOf(track) !== null && this.read(track).isBonus;
  }

  channels(track: KeptTrack): number {
    return sourceTrackOf(this.media, track)?.channels ?? 0;
  }
}
