import type { Command } from "@commander-js/extra-typings";
import { FfxError } from "../model/error.ts";
import { addConversionOptions, type ConversionFlags, conversionOf } from "./options/conversion.ts";
import { addEncodingOptions, type EncodingFlags, encodingOf } from "./options/encoding.ts";
import { addEpisodeOptions, type EpisodeFlags, identifyOptionsOf } from "./options/episode.ts";
import { needsTitles } from "./options/naming.ts";
import { addPolicyFlags, policiesOf, type PolicyFlags, policyFlagsOf } from "./options/policy.ts";
import { addSafetyOptions, type SafetyFlags } from "./options/safety.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { openCache } from "./running/cache.ts";
import { runRequest } from "./running/run-request.ts";

export type ConvertFlags = ConversionFlags & EpisodeFlags & EncodingFlags & SafetyFlags & PolicyFlags & {
  readonly renameOnly?: true;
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
  addPolicyFlags(command);
  command.optionsGroup("Names:").option("--rename-only", "only rename and move the files; do not convert them");
  addEpisodeOptions(command);
  addEncodingOptions(command);
  addSafetyOptions(command);
  command
    .option("--replace", "remove the source if the output passes a full verification without findings")
    .option("--force", "convert again, and replace an existing output");
}

export async function convert(paths: readonly string[], flags: ConvertFlags, invocation: Invocation): Promise<number> {
  if (flags.renameOnly) return await (await import("./rename.ts")).rename(paths, flags, invocation, true);
  const given = policyFlagsOf(flags, invocation.config);
  const { settings, variants } = await conversionOf(flags, invocation.config);
  if (flags.sync && !settings.conversion?.subtitles) {
    throw new FfxError("--sync re-times imported subtitle files", {
      hint: "add --subtitle-directory, or use ffx sync",
    });
  }
  const sync = flags.sync && { reference: null };
  const identify = await identifyOptionsOf(flags, invocation, needsTitles(settings.naming));
  const stored = { identify, policies: await policiesOf(flags, invocation) };
  using cache = openCache(invocation);
  const options = { watched: invocation.watch?.folder, force: flags.force, cache, ...encodingOf(flags) };
  return await runRequest(
    { task: "convert", paths, settings: { ...settings, ...given, sync }, variants, ...stored, ...options },
    flags,
    invocation,
  );
}
