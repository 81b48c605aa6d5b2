import { type Command, Option } from "@commander-js/extra-typings";
import { compareVersions } from "compare-versions";
import { BUILD } from "../model/build.ts";
import { FfxError } from "../model/error.ts";
import { formatBytes } from "../model/units.ts";
import { downloadRelease, fetchManifest, releaseBase, type ReleaseServer } from "../services/upgrade/download.ts";
import { ownExecutable, previousVersion, replaceExecutable, restorePrevious } from "../services/upgrade/executable.ts";
import { chooseRelease, type Release } from "../services/upgrade/manifest.ts";
import { isTerminal, print, printJson, safe } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import { channelName, versionNumber } from "./upgrade/values.ts";

/** The version to install, and how. `channel` is null for a rollback, since the old file has its own channel. */
interface Move {
  readonly to: string;
  readonly channel: string | null;
  readonly run: (() => Promise<void>) | null;
}

export function define(command: Command, start: Start): void {
  command
    .option("--check", "show the available version, and change nothing")
    .option("--channel <NAME>", `release channel (current: ${BUILD.channel}); alias: --branch`, channelName)
    .addOption(new Option("--branch <NAME>").argParser(channelName).hideHelp())
    .option("--to <VERSION>", "install this version, even an older one", versionNumber)
    .addOption(
      new Option("--rollback", "go back to the version that the last upgrade replaced")
        .conflicts(["channel", "branch", "to"]),
    )
    .addHelpText("after", examples("ffx upgrade --check", "ffx upgrade --channel beta"))
    .action(({ check = false, branch = BUILD.channel, channel = branch, to = null, rollback }) =>
      start(async (invocation) => {
        const executable = ownExecutable();
        const move = rollback
          ? await planRollback(executable, invocation.signal)
          : await planUpgrade(executable, channel, to, invocation);
        return carryOut(move, executable, check || invocation.dryRun, invocation);
      })
    );
}

async function planRollback(executable: string, signal: AbortSignal): Promise<Move> {
  const to = await previousVersion(executable, signal);
  return { to, channel: null, run: () => restorePrevious(executable, to, signal) };
}

async function planUpgrade(
  executable: string,
  channel: string,
  wanted: string | null,
  { config, configPath, signal }: Invocation,
): Promise<Move> {
  if (config.releaseUrl === null) {
    throw new FfxError("no release URL is set", { hint: `set FFX_RELEASE_URL, or "releaseUrl" in ${configPath}` });
  }
  if (BUILD.publicKey === null) {
    throw new FfxError("this ffx was built without a public key, so it cannot verify releases", {
      hint: "download the new ffx by hand, or build it with --public-key",
    });
  }
  const server = { base: releaseBase(config.releaseUrl), channel, signal };
  const release = chooseRelease(await fetchManifest(server, BUILD.publicKey), Deno.build.target, wanted);
  const to = release.version;
  if (wanted === null && compareVersions(to, BUILD.version) < 0) {
    throw new FfxError(`the newest version on the channel ${channel} is ${to}, older than this ${BUILD.version}`, {
      hint: `use --to ${to} if you want it`,
    });
  }
  const run = (): Promise<void> => replaceExecutable(executable, to, (path) => download(server, release, path), signal);
  return { to, channel, run: to === BUILD.version && channel === BUILD.channel ? null : run };
}

async function download(server: ReleaseServer, release: Release, path: string): Promise<void> {
  let received = 0;
  const progress = isTerminal("stderr") ? await import("../ui/progress.ts") : null;
  using _bar = progress?.redraw(() => [
    `ffx ${release.version} ${progress.bar(received / release.size)} of ${formatBytes(release.size)}`,
  ]);
  await downloadRelease(server, release, path, (bytes) => received = bytes);
}

async function carryOut(
  { to, channel, run }: Move,
  path: string,
  onlyLook: boolean,
  { json, log }: Invocation,
): Promise<number> {
  const status = run === null ? "unchanged" : onlyLook ? "planned" : "done";
  const name = `ffx ${to}${channel === null ? "" : ` (channel ${channel})`}`;
  const line = {
    unchanged: `${name} is up to date`,
    planned: `${name} is available; this is ${BUILD.version}`,
    done: `${name} is installed as ${path}; it was ${BUILD.version}`,
  }[status];
  if (status === "done") {
    await run?.();
    log(line);
  }
  if (json) printJson({ path, from: BUILD.version, to, channel, status });
  else print(safe(line));
  return 0;
}
