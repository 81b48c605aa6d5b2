import { type Command, Option } from "@commander-js/extra-typings";
import { findMedia } from "../files/walk.ts";
import { inPlacePlanner, shiftedAgain } from "../jobs/mend.ts";
import { planEach } from "../jobs/planning.ts";
import { unreadSource } from "../jobs/probe.ts";
import { type Episode, UNKNOWN_EPISODE } from "../model/episode/episode.ts";
import { parseEpisodeName } from "../model/episode/name.ts";
import { FfxError } from "../model/error.ts";
import { cleanName } from "../plan/file-name.ts";
import { addEpisodeOptions, type EpisodeFlags, identifierOf } from "./options/episode.ts";
import { addNamingOptions, namePart, type NamingFlags, namingOf, needsTitles } from "./options/naming.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { runPlans } from "./running/batch.ts";

type RenameFlags = NamingFlags & EpisodeFlags & { readonly prefix?: string; readonly suffix?: string };

export function define(command: Command, start: Start): void {
  const prefix = new Option("--prefix <P>", "name files P_S01E02 from their own numbers, using no stored rules");
  command
    .argument("<PATH...>", "files, or folders to search")
    .addOption(prefix.argParser(namePart).conflicts(["label", "layout", "show"]))
    .option("--suffix <S>", "with --prefix: P_S01E02_S", namePart)
    .addHelpText(
      "after",
      examples("ffx rename ~/incoming --layout jellyfin -o ~/tv", "ffx rename . --prefix hl --season 2"),
    )
    .action((paths, flags) => start((invocation) => rename(paths, flags, invocation)));
  addNamingOptions(command);
  addEpisodeOptions(command);
}

/** Reads no file. One whose episode is not known stays as it is, unless `movesAll`. */
export async function rename(
  paths: readonly string[],
  flags: RenameFlags,
  invocation: Invocation,
  movesAll = false,
): Promise<number> {
  const { prefix, suffix } = flags;
  if (suffix !== undefined && prefix === undefined) {
    throw new FfxError("--suffix goes with --prefix", { hint: "give both" });
  }
  const naming = {
    ...await namingOf({ label: prefix, ...flags }, invocation.config),
    suffix: suffix ? `_${cleanName(suffix)}` : "",
  };
  const identify = prefix === undefined
    ? await identifierOf(flags, invocation, { titles: needsTitles(naming), originalLanguage: false })
    : (path: string) => Promise.resolve(ownNumbers(path, flags));
  const planInPlace = inPlacePlanner();
  return await runPlans(
    invocation,
    {},
    ({ signal, observer }) =>
      planEach(findMedia(paths), signal, observer.finished, async (path) => {
        const [source, episode] = [unreadSource(path), await identify(path)];
        if (episode.isExtra) return [];
        const isKnown = movesAll || (naming.label === null ? episode.show : episode.numbering.target) !== null;
        if (!isKnown) {
          observer.notice(
            `${path}: ${
              naming.label === null
                ? "it matches no pattern; add one, or give --show"
                : "its name has no episode number"
            }`,
          );
        }
        const plan = planInPlace(source, episode, { content: null, naming: isKnown ? naming : null });
        const endless = await shiftedAgain(plan, episode, identify);
        return [endless ? { ...plan, findings: [...plan.findings, endless] } : plan];
      }),
  );
}

function ownNumbers(path: string, { season, episode }: RenameFlags): Episode {
  const source = parseEpisodeName(path);
  const episodes = episode === undefined ? source?.episodes ?? [] : [episode];
  const target = episodes.length === 0 ? null : { season: season ?? source?.season ?? 1, episodes };
  return { ...UNKNOWN_EPISODE, numbering: { source, target, shiftedBy: null } };
}
