import type { Command } from "@commander-js/extra-typings";
import { planConversions } from "../jobs/convert.ts";
import { addConversionOptions, type ConversionFlags, conversionOf } from "./options/conversion.ts";
import { addEpisodeOptions, type EpisodeFlags, identifierOf } from "./options/episode.ts";
import { addLimitOptions, type LimitFlags } from "./options/limits.ts";
import { needsTitles } from "./options/naming.ts";
import { addSafetyOptions, type PolicyFlags } from "./options/policy.ts";
import { asksForOriginal } from "./options/tracks.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { runPlans } from "./running/batch.ts";

export type ConvertFlags = ConversionFlags & EpisodeFlags & LimitFlags & PolicyFlags & {
  readonly renameOnly?: true;
  readonly queue?: string;
};

export function define(command: Command, start: Start): void {
  addConvertOptions(command);
  command
    .argument("<PATH...>", "files, or folders to search")
    .addHelpText("after", examples("ffx convert ~/incoming -o ~/library", "ffx convert a.mkv -v av1 -q 28,34 --cut"))
    .action((paths, flags) => start((invocation) => convert(paths, flags, invocation)));
}

export function addConvertOptions(command: Command): void {
  addConversionOptions(command);
  command.optionsGroup("Names:").option("--rename-only", "move each file to its name, and convert nothing");
  addEpisodeOptions(command);
  addLimitOptions(command);
  command.option("--queue <URL>", "encode on workers: redis://HOST:PORT or rediss://…");
  addSafetyOptions(command);
  command
    .option("--replace", "retire the source after a full verification without findings")
    .option("--force", "do the work again, replacing an earlier output");
}

export async function convert(paths: readonly string[], flags: ConvertFlags, invocation: Invocation): Promise<number> {
  if (flags.renameOnly) return await (await import("./rename.ts")).rename(paths, flags, invocation, true);
  const conversion = await conversionOf(flags, invocation.config);
  const needs = { titles: needsTitles(conversion.naming), originalLanguage: asksForOriginal(flags) };
  const request = {
    ...conversion,
    watched: invocation.watch?.folder,
    onWorkers: flags.queue !== undefined,
    identify: await identifierOf(flags, invocation, needs),
  };
  return await runPlans(invocation, flags, (batch, journal) => planConversions(paths, request, batch, journal));
}
