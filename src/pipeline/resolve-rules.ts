/** Merges the configuration, the show, the pattern and the command line into the rules for one file. */
import type { Episode } from "../model/episode/episode.ts";
import {
  changesContent,
  COMMAND_LINE,
  type Layer,
  mergeLayers,
  type Rules,
  type Settings,
} from "../model/rules/resolved.ts";
import type { PlanContext, Request } from "./request.ts";

export interface IdentifiedFile {
  readonly path: string;
  readonly episode: Episode;
  /** An audio file beside a video of the same name. It gets its name from that video. */
  readonly isExternalAudio: boolean;
}

/** Returns the rules for each output: several for a list of qualities, and none if the file is skipped. */
export function resolveRules(request: Request, file: IdentifiedFile, context: PlanContext): Rules[] {
  const { task, settings = {} } = request;
  const { path, episode, episode: { show, pattern, isExtra }, isExternalAudio } = file;
  const withStored = (given: Settings): Rules =>
    mergeLayers(...storedLayers(episode, task, context), [COMMAND_LINE, given]);
  const only = (given: Settings): Rules => mergeLayers([COMMAND_LINE, given]);
  switch (task) {
    case "identify":
      return [];
    case "inspect":
      return pattern ? [withStored(settings)] : [];
    case "edit":
      return [only(settings)];
    case "rename":
      return isExtra ? [] : [only(canRename(request, file, context) && !isExternalAudio ? settings : {})];
    case "check": {
      const isNamed = !isExternalAudio && (show !== null || (settings.naming?.label && episode.numbering.target));
      const naming = isNamed ? settings.naming : undefined;
      const isCovered = pattern ? !isExternalAudio : changesContent(settings) && !isExtra;
      return [isCovered ? withStored({ ...settings, naming }) : only({ naming })];
    }
    case "convert":
      if (isExtra) return [];
      if (pattern === null && show?.patterns.length) {
        context.notice(`${path}: no pattern of ${show.name} matches this name, so none is applied; use --pattern ID`);
      }
      return variantsOf(request).map(withStored);
    case "tune":
      return variantsOf(request).map(withStored);
  }
}

function storedLayers(
  { show, pattern, originalLanguage }: Episode,
  task: Request["task"],
  { tagRules }: PlanContext,
): Layer[] {
  // `tune` groups files by pattern, so a show's quality must not give them different starting points.
  const quality = task === "tune" ? undefined : show?.quality ?? undefined;
  return [
    [{ kind: "configuration" }, { tagRules }],
    [{ kind: "show" }, { quality, originalLanguage: originalLanguage ?? undefined }],
    [{ kind: "pattern" }, {
      patternTracks: pattern?.tracks,
      tags: pattern?.tags,
      quality: pattern?.quality ?? undefined,
    }],
  ];
}

function canRename(
  { settings, movesAll }: Request,
  { path, episode }: IdentifiedFile,
  { notice }: PlanContext,
): boolean {
  const usesLabel = Boolean(settings?.naming?.label);
  if (movesAll || (usesLabel ? episode.numbering.target : episode.show) !== null) return true;
  notice(`${path}: ${usesLabel ? "the name has no episode number" : "no pattern matches; add one, or use --show"}`);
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
