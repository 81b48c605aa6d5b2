import { type Command, Option } from "@commander-js/extra-typings";
import { differencesFromPattern } from "../jobs/inspect.ts";
import { readSource } from "../jobs/probe.ts";
import type { Episode } from "../model/episode/episode.ts";
import { FfxError } from "../model/error.ts";
import type { Media } from "../model/media.ts";
import { episodeJson, mediaJson } from "../ui/media-json.ts";
import { notice, print, printJson, requireTerminal, safe } from "../ui/terminal.ts";
import { identifierOf } from "./options/episode.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { reportEach } from "./running/reports.ts";

interface InspectFlags {
  readonly interactive?: true;
  readonly table?: true;
  readonly shift?: true;
  readonly stats?: true;
  readonly elements?: true;
  readonly all?: true;
  readonly positions?: true;
  readonly sizes?: true;
  readonly summary?: true;
  readonly checksums?: true;
  readonly hexdump?: true;
  readonly fullHexdump?: true;
}

export function define(command: Command, start: Start): void {
  const forElements = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ elements: true }) as Option;
  command
    .argument("<PATH...>", "files, or folders to search")
    .addOption(
      new Option("-i, --interactive", "one file beside its pattern, to create or change the pattern or fix the file")
        .conflicts(["shift", "stats", "elements"]),
    )
    .option("--table", "print a table even where stdout is not a terminal")
    .addOption(
      new Option("--shift", "only the source and target numbering; the files need not exist").conflicts([
        "stats",
        "elements",
      ]),
    )
    .addOption(
      new Option("--stats", "frames, bytes and bit rate of each track; reads the whole file").conflicts("elements"),
    )
    .optionsGroup("Elements:")
    .option("--elements", "the Matroska element tree");
  for (
    const [flags, description] of [
      ["-a, --all", "with clusters, cues and seek entries"],
      ["-P, --positions", "with each element's position"],
      ["-z, --sizes", "with each element's size"],
      ["-s, --summary", "one line for each track and frame"],
      ["-c, --checksums", "with each frame's Adler-32"],
      ["-x, --hexdump", "with each frame's first 16 bytes"],
      ["-X, --full-hexdump", "with each frame's bytes"],
    ] as const
  ) command.addOption(forElements(flags, description));
  command
    .addHelpText(
      "after",
      examples("ffx inspect a.mkv", "ffx inspect ~/tv | jq 'select(.duration < 600).path'"),
    )
    .action(() => start((invocation) => inspect(command.args, command.opts(), invocation)));
}

async function inspect(paths: readonly string[], flags: InspectFlags, asked: Invocation): Promise<number> {
  if (flags.interactive) return await interactive(paths, asked);
  if (flags.elements) return await elements(paths, flags, asked);
  const invocation = { ...asked, json: asked.json || !(flags.table || Deno.stdout.isTerminal()) };
  const { json, signal, config } = invocation;
  // Tables need the widths of characters, which JSON should not wait for.
  const text = json ? null : await import("../ui/media-text.ts");
  const identify = await identifierOf({}, invocation, { titles: false, originalLanguage: false });
  if (flags.shift) {
    const show = ([path, episode]: readonly [string, Episode]): void =>
      text ? print(safe(`${path}: ${text.episodeText(episode)}`)) : printJson({ path, ...episodeJson(episode) });
    return await reportEach(paths, invocation, async (path) => [path, await identify(path)] as const, show);
  }
  let shown = 0;
  const count = flags.stats && (await import("../jobs/statistics.ts")).trackStatistics;
  return await reportEach(paths, invocation, async (path) => {
    const source = await readSource(path, signal);
    const episode = await identify(path);
    const counted = count && await count(source.media, signal);
    const media: Media = counted?.damage
      ? { ...source.media, warnings: [...source.media.warnings, counted.damage] }
      : source.media;
    return {
      media,
      episode,
      statistics: counted?.tracks,
      differences: differencesFromPattern(source, episode, config.metadata),
    };
  }, ({ media, episode, statistics, differences }) => {
    for (const warning of media.warnings) notice(`${media.path}: warning: ${warning}`);
    if (text === null) return printJson({ ...mediaJson(media, statistics), ...episodeJson(episode), differences });
    const lines = statistics
      ? text.statisticsLines(media, statistics)
      : [...text.mediaLines(media), ...text.episodeLines(episode, differences)];
    print([...shown++ > 0 ? [""] : [], ...lines].join("\n"));
  });
}

async function interactive([path, ...more]: readonly string[], invocation: Invocation): Promise<number> {
  requireTerminal("-i", "leave it out, or use `ffx check`");
  if (path === undefined || more.length > 0) throw new FfxError("-i takes one file", { hint: "run it for each" });
  await (await import("../repl/inspector.ts")).inspectFile(invocation, path);
  return 0;
}

async function elements(paths: readonly string[], flags: InspectFlags, { json, signal }: Invocation): Promise<number> {
  const [path] = paths;
  if (path === undefined || paths.length > 1) {
    throw new FfxError("--elements takes one file", { hint: "run it for each" });
  }
  const { all = false, positions = false, sizes = false, summary = false, checksums = false } = flags;
  const hexdump = flags.fullHexdump ? "full" : flags.hexdump ? "start" : "none";
  await (await import("./inspect/elements.ts")).printElements(path, {
    all,
    positions,
    sizes,
    summary,
    checksums,
    hexdump,
    json,
  }, signal);
  return 0;
}
