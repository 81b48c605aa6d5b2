/** The tracks, titles and tags that the rules ask for, whatever the container can store. */
import type { Labels, Media, Tags } from "../model/media.ts";
import { type SidecarFile, type Source, sourceTrackOf } from "../model/plan.ts";
import { changesContent, type Rules } from "../model/rules/resolved.ts";
import type { TagRules } from "../model/settings.ts";
import { PolicySteps } from "./policy/apply.ts";
import { Roles } from "./policy/roles.ts";
import { noRemarks, type Remarks } from "./remarks.ts";
import { matchesAny, withoutTags, withTags } from "./tags.ts";
import { keep, type KeptTrack } from "./tracks/kept-track.ts";
import { keepOneFlagOfEach, labelTracks } from "./tracks/label-tracks.ts";
import { selectTracks } from "./tracks/select-tracks.ts";
import { importSidecars } from "./tracks/sidecars.ts";

export interface WantedContent extends Labels {
  readonly tracks: readonly KeptTrack[];
}

const NO_TAG_RULES: TagRules = { signature: {}, remove: [], ignore: [], tracks: { remove: [], ignore: [] } };

export function planContent(
  media: Media,
  sidecars: readonly SidecarFile[],
  rules: Rules,
  remarks: Remarks,
  subtitleContent?: Source["subtitleContent"],
): WantedContent {
  if (!changesContent(rules)) return { title: media.title, tags: media.tags, tracks: media.tracks.map(keep) };
  const [tagRules, inPlace] = [rules.tagRules?.value ?? NO_TAG_RULES, rules.conversion === undefined];
  const cleaned = media.tracks.map((track) => ({ ...track, tags: withoutTags(track.tags, tagRules.tracks.remove) }));
  const policy = new PolicySteps(media, rules, remarks, subtitleContent);
  const selected = selectTracks({ ...media, tracks: cleaned }, rules, inPlace, remarks, policy);
  const labelled = policy.label(
    labelTracks(media.path, importSidecars(media, selected, sidecars, remarks), rules, remarks),
  );
  const tracks = (rules.patternTracks ? keepOneFlagOfEach(labelled, remarks) : labelled).map((track) =>
    matchesAny("TITLE", tagRules.tracks.remove) && isSourceTitle(media, track) ? { ...track, title: null } : track
  );
  const own = withoutTags(withTags(media.tags, { TITLE: policy.fileTitle(media.title) ?? "" }), tagRules.remove);
  // The signature marks new files, so a file without it does not differ from the rules.
  const { TITLE: title = null, ...tags } = withTags(
    withTags(own, rules.tags?.value ?? {}),
    inPlace ? {} : tagRules.signature,
  );
  return inPlace ? withIgnoredTagsUnchanged(media, { title, tags, tracks }, tagRules) : { title, tags, tracks };
}

/** ffmpeg does not copy the title in an MP4's `name` box, which may be all that marks a commentary. */
export function withHiddenTitles(media: Media, content: WantedContent): WantedContent {
  const roles = new Roles(media);
  const tracks = content.tracks.map((track) => {
    if (track.title !== null || track.target !== null) return track;
    const { flags, rest, isBonus } = roles.read(track);
    const title = sourceTrackOf(media, track)?.hiddenTitle ?? null;
    return flags.length > 0 || rest !== "" || isBonus
      ? { ...track, title: roles.cleanTitle({ ...track, title }) }
      : track;
  });
  return { ...content, tracks };
}

/** Only for rules that do not drop or reorder tracks. */
export function wantedLabels(media: Media, rules: Rules): Labels {
  return planContent(media, [], rules, noRemarks());
}

function isSourceTitle(media: Media, track: KeptTrack): boolean {
  return !track.target?.title && sourceTrackOf(media, track)?.title === track.title;
}

function withIgnoredTagsUnchanged(
  media: Media,
  { title, tags, tracks }: WantedContent,
  rules: TagRules,
): WantedContent {
  if (rules.ignore.length + rules.tracks.ignore.length === 0) return { title, tags, tracks };
  const merge = (wanted: Tags, actual: Tags = {}, ignored: readonly string[]): Tags => ({
    ...withoutTags(wanted, ignored),
    ...Object.fromEntries(Object.entries(actual).filter(([name]) => matchesAny(name, ignored))),
  });
  return {
    title: matchesAny("TITLE", rules.ignore) ? media.title : title,
    tags: merge(tags, media.tags, rules.ignore),
    tracks: tracks.map((track) => ({
      ...track,
      tags: merge(track.tags, sourceTrackOf(media, track)?.tags, rules.tracks.ignore),
    })),
  };
}
