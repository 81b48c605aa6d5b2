import { type Command, Option } from "@commander-js/extra-typings";
import { parseMediaName } from "../model/episode/title.ts";
import { FfxError } from "../model/error.ts";
import { differencesOf } from "../pipeline/plan-files.ts";
import { episodeJson, mediaJson, policyJson } from "../ui/media-json.ts";
import { notice, print, printJson, requireTerminal, safe } from "../ui/terminal.ts";
import { identifyOptionsOf } from "./options/episode.ts";
import { policiesOf } from "./options/policy.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { showEach } from "./running/planning.ts";

interface InspectFlags {
  readonly interactive?: true;
  readonly table?: true;
  readonly policy?: boolean;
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
      new Option("-i, --interactive", "compare one file with its pattern; create or edit the pattern, or fix the file")
        .conflicts(["shift", "stats", "elements"]),
    )
    .option("--table", "print a table even if stdout is not a terminal")
    .addOption(
      new Option("--name-only", "show only what the names say: title, year and episode; the files need not exist")
        .conflicts(["interactive", "stats", "elements"]).implies({ shift: true }),
    )
    .addOption(new Option("--shift", "the same as --name-only").conflicts(["stats", "elements"]))
    .addOption(
      new Option("--stats", "show frames, bytes and bit rate of each track; reads the whole file").conflicts(
        "elements",
      ),
    )
    .option("--no-policy", "ignore the folders' policies")
    .optionsGroup("Elements:")
    .option("--elements", "show the Matroska element tree, like mkvinfo");
  for (
    const [flags, description] of [
      ["-a, --all", "also show clusters, cues and seek entries"],
      ["-P, --positions", "show each element's position"],
      ["-z, --sizes", "show each element's size"],
      ["-s, --summary", "show one line for each track and frame"],
      ["-c, --checksums", "show each frame's Adler-32 checksum"],
      ["-x, --hexdump", "show each frame's first 16 bytes in hex"],
      ["-X, --full-hexdump", "show all of each frame's bytes in hex"],
    ] as const
  ) command.addOption(forElements(flags, description));
  command
    .addHelpText("after", examples("ffx inspect a.mkv", "ffx inspect ~/tv | jq 'select(.duration < 600).path'"))
    .action(() => start((invocation) => inspect(command.args, command.opts(), invocation)));
}

async function inspect(paths: readonly string[], flags: InspectFlags, asked: Invocation): Promise<number> {
  if (flags.interactive) return await interactive(paths, asked);
  if (flags.elements) return await elements(paths, flags, asked);
  const invocation = { ...asked, json: asked.json || !(flags.table || Deno.stdout.isTerminal()) };
  // Tables need the character width library, which is slow to load, so JSON output skips it.
  const text = invocation.json ? null : await import("../ui/media-text.ts");
  const identify = await identifyOptionsOf({}, invocation);
  if (flags.shift) {
    return await showEach(
      { task: "identify", paths, identify },
      invocation,
      ({ source: { media: { path } }, episode }) => {
        const { kind, title, year, edition, part, ids } = parseMediaName(path);
        const parsed = { kind, title, year, edition, part, ids };
        if (text) print(safe(`${path}: ${text.nameText(episode, parsed)}`));
        else printJson({ path, ...episodeJson(episode), parsed });
      },
    );
  }
  let shown = 0;
  const policies = await policiesOf(flags, invocation);
  return await showEach(
    {
      task: "inspect",
      paths,
      identify,
      policies,
      scan: flags.stats ? undefined : { cache: null },
      shown: { statistics: flags.stats },
    },
    invocation,
    (file) => {
      const [{ source: { media, statistics }, episode }, differences] = [file, differencesOf(file)];
      for (const warning of media.warnings) notice(`${media.path}: warning: ${warning}`);
      if (text === null) {
        const policy = policyJson(file.policies);
        return printJson(Object.assign(mediaJson(media, statistics), episodeJson(episode), { policy, differences }));
      }
      const lines = statistics
        ? text.statisticsLines(media, statistics)
        : [...text.mediaLines(media), ...text.episodeLines(episode, file.policies, differences)];
      print([...shown++ > 0 ? [""] : [], ...lines].join("\n"));
    },
  );
}

async function interactive([path, ...more]: readonly string[], invocation: Invocation): Promise<number> {
  requireTerminal("-i", "remove -i, or use `ffx check`");
  if (path === undefined || more.length > 0) throw new FfxError("-i takes one file", { hint: "run it once per file" });
  await invocation.shell.inspectFile(invocation, path);
  return 0;
}

async function elements(paths: readonly string[], flags: InspectFlags, { json, signal }: Invocation): Promise<number> {
  const [path] = paths;
  if (path === undefined || paths.length > 1) {
    throw new FfxError("--elements takes one file", { hint: "run it once per file" });
  }
  const { all = false, positions = false, sizes = false, summary = false, checksums = false } = flags;
  const hexdump = flags.fullHexdump ? "full" : flags.hexdump ? "start" : "none";
  await (await import("../ui/element-listing.ts")).printElements(path, {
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
