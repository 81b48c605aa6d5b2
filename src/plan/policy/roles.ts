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
    return this.#clean(title);
  }

  cleanTitle({ title, type, language }: KeptTrack): string | null {
    return this.#clean(title, (text) => readTitle(text, type, language).flags.length > 0);
  }

  read(track: KeptTrack): TitleReading {
    return readTitle(this.cleanTitle(track), track.type, track.language);
  }

  has(track: KeptTrack, ...flags: TrackFlag[]): boolean {
    return flags.some((flag) => track.flags.includes(flag)) ||
      (track.title !== null && this.read(track).flags.some((flag) => flags.includes(flag)));
  }

  /** The programme's own audio. */
  isMainAudio(track: KeptTrack): boolean {
    return track.type === "audio" && !this.has(track, "commentary", "visual-impaired", "disabled");
  }

  /** Subtitles for all the dialogue, SDH included. */
  isFullSubtitles(track: KeptTrack): boolean {
    return track.type === "subtitle" &&
      !this.has(track, "forced", "commentary", "visual-impaired", "text-descriptions", "disabled");
  }

  channels(track: KeptTrack): number {
    return sourceTrackOf(this.media, track)?.channels ?? 0;
  }
}
