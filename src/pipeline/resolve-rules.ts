/** Merges the configuration, the show, the policies, the pattern and the command line into the rules for one file. */
import { basename, dirname, extname } from "node:path";
import type { PolicyFinder } from "../identify/policies.ts";
import type { Episode } from "../model/episode/episode.ts";
import { isExtra as isExtraName } from "../model/episode/name.ts";
import { type Policy, type PolicySettings, usesOriginal } from "../model/rules/policy.ts";
import {
  changesContent,
  COMMAND_LINE,
  type Layer,
  mergeLayers,
  type Naming,
  type Rules,
  type Settings,
} from "../model/rules/resolved.ts";
import { targetPath } from "../plan/names/names.ts";
import { isVideoName } from "../platform/files/walk.ts";
import type { PlanContext, Request } from "./request.ts";

export interface IdentifiedFile {
  readonly path: string;
  readonly episode: Episode;
  /** An audio file beside a video of the same name. It gets its name from that video. */
  readonly isExternalAudio: boolean;
  /** Null if no policy can apply, as for a file without video. */
  readonly findPolicies: PolicyFinder | null;
}

export interface ResolvedRules {
  /** The rules for each file to make: several for a list of qualities, and none if the file is skipped. */
  readonly variants: readonly Rules[];
  /** The policies that cover the file, outermost first. */
  readonly policies: readonly Policy[];
}

export function resolveRules(request: Request, file: IdentifiedFile, context: PlanContext): ResolvedRules {
  const { task, settings = {} } = request;
  const { path, episode, episode: { show, pattern, isExtra }, isExternalAudio } = file;
  const isNamed = task !== "check" ||
    (!isExternalAudio && (show !== null || episode.movie || (settings.naming?.label && episode.numbering.target)));
  const naming = isNamed && !isExtra ? settings.naming : undefined;
  const policies = policiesOf(file, naming);
  const only = (given: Settings): Rules => mergeLayers([COMMAND_LINE, given]);
  const withStored = (given: Settings): Rules =>
    Object.assign({}, storedRules(episode, policies, request, context), only(given));

  function variants(): Rules[] {
    switch (task) {
      case "identify":
        return [];
      case "inspect":
        return pattern || policies.length > 0 || settings.playOn ? [withStored(settings)] : [];
      case "edit":
        return [only(settings)];
      case "sync":
        return isExternalAudio ? [] : [only(settings)];
      case "dub":
        return isExternalAudio || (!request.paths.includes(path) && isNoEpisode(path)) ? [] : [only(settings)];
      case "rename":
        return isExtra ? [] : [only(!isExternalAudio && canRename(request, file, context) ? settings : {})];
      case "check": {
        const isCovered = pattern ? !isExternalAudio : policies.length > 0 || (changesContent(settings) && !isExtra);
        return [isCovered ? withStored({ ...settings, naming }) : only({ naming })];
      }
      case "convert":
        if (isExtra) return [];
        if (pattern === null && policies.length === 0 && show?.patterns.length) {
          context.notice(
            `${path}: no pattern of ${show.name} matches this name, so none is applied; use --pattern ID`,
          );
        }
        return variantsOf(request).map(withStored);
      case "tune":
        return variantsOf(request).map(withStored);
    }
  }
  return { variants: variants(), policies };
}

function isNoEpisode(path: string): boolean {
  return !isVideoName(basename(path)) || isExtraName(basename(path), basename(dirname(path)));
}

/** A file that goes to another folder follows that folder's policies, if it has any. */
function policiesOf({ path, episode, findPolicies }: IdentifiedFile, naming: Naming | undefined): readonly Policy[] {
  if (findPolicies === null) return [];
  const atTarget = naming ? findPolicies(dirname(targetPath(path, episode, naming, extname(path), true))) : [];
  return atTarget.length > 0 ? atTarget : findPolicies(dirname(path));
}

/** Whether TMDB must be asked what `original` means. The file's target is not known yet, so its output folder stands in. */
export function needsOriginalLanguage(
  path: string,
  { settings = {} }: Request,
  findPolicies: PolicyFinder | null,
): boolean {
  const atTarget = settings.naming?.directory ? findPolicies?.(settings.naming.directory) ?? [] : [];
  const policies = atTarget.length > 0 ? atTarget : findPolicies?.(dirname(path)) ?? [];
  const all = [...policies.map((policy) => policy.settings), settings];
  return all.some(usesOriginal) && all.every(({ originalLanguage }) => originalLanguage === undefined);
}

let last: { readonly inputs: readonly unknown[]; readonly rules: Rules } | undefined;

/** Nearly every file has the rules of the file before it. */
function storedRules(episode: Episode, policies: readonly Policy[], request: Request, context: PlanContext): Rules {
  const inputs = [request, context, episode.show, episode.pattern, episode.originalLanguage, ...policies];
  if (last?.inputs.length !== inputs.length || last.inputs.some((input, at) => input !== inputs[at])) {
    last = { inputs, rules: mergeLayers(...storedLayers(episode, policies, request, context)) };
  }
  return last.rules;
}

function storedLayers(
  episode: Episode,
  policies: readonly Policy[],
  request: Request,
  { tagRules, clients, profiles }: PlanContext,
): Layer[] {
  const { show, pattern, originalLanguage } = episode;
  // `tune` groups files by pattern, so a show's quality must not give them different starting points.
  const quality = request.task === "tune" ? undefined : show?.quality ?? undefined;
  const choosesVideo = request.task === "tune" || request.settings?.conversion?.chosen?.video;
  // A pattern decides all about the tracks, --track-order decides which tracks stay, and -v decides the codecs.
  const inForce = ({ playOn, shrink, minSaving, target, ...settings }: PolicySettings): PolicySettings => {
    const { keepAudio: _audio, keepSubtitles: _subtitles, drop: _drop, sortTracks: _sort, ...labels } = settings;
    return {
      ...pattern ? { originalLanguage: settings.originalLanguage } : request.settings?.trackOrder ? labels : settings,
      ...!choosesVideo && { playOn, shrink, minSaving, target },
    };
  };
  return [
    [{ kind: "configuration" }, { tagRules, configured: { clients, profiles } }],
    [{ kind: "show" }, { quality, originalLanguage: originalLanguage ?? undefined }],
    ...policies.map(({ folder, settings }): Layer => [{ kind: "policy", folder }, inForce(settings)]),
    [{ kind: "pattern" }, {
      patternTracks: pattern?.tracks,
      tags: pattern?.tags,
      quality: pattern?.quality ?? undefined,
    }],
  ];
}

function canRename(
  { settings, movesAll, identify }: Request,
  { path, episode }: IdentifiedFile,
  { notice }: PlanContext,
): boolean {
  const usesLabel = Boolean(settings?.naming?.label);
  if (movesAll || (usesLabel ? episode.numbering.target : episode.movie ?? episode.show) !== null) return true;
  // All that --identify leaves unknown without an error is audio, such as music.
  if (identify?.finding && !usesLabel) return false;
  notice(
    `${path}: ${
      usesLabel ? "the name has no episode number" : "no pattern matches; add one, or use --show or --identify"
    }`,
  );
  return false;
}

function variantsOf(
  { settings = {}, variants: { qualities, presets } = { qualities: [], presets: [] } }: Request,
): Settings[] {
  const { conversion, naming } = settings;
  const video = conversion?.video;
  if (!video) return [settings];
  return (qualities.length > 0 ? qualities : [undefined]).flatMap((quality) =>
    (presets.length > 0 ? presets : [null]).map((preset) => {
      const suffix = (qualities.length > 1 ? `_q${quality}` : "") + (presets.length > 1 ? `_p${preset}` : "");
      return {
        ...settings,
        quality,
        conversion: { ...conversion, video: { ...video, preset } },
        naming: naming && { ...naming, suffix },
      };
    })
  );
}
