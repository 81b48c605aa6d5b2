import { dirname } from "node:path";
import { explain } from "../../model/error.ts";
import { DEFAULT_DIGITS } from "../../model/settings.ts";
import { entryAt } from "../../platform/files/identity.ts";
import { commandLine, runProcess } from "../../platform/process/run.ts";
import { label } from "../../ui/labels.ts";
import { canAsk, notice } from "../../ui/terminal.ts";
import type { Invocation } from "../program/invocation.ts";
import { readShows } from "../rules/database.ts";
import { type Check, MIGRATE } from "./checks.ts";

/** A starter configuration. It has only defaults, and shows where each setting goes. */
const STARTER = {
  databasePath: null,
  logDirectory: null,
  outputFilenameTemplate: null,
  language: null,
  tmdbLanguage: null,
  digits: DEFAULT_DIGITS,
  subtitlesDirectory: null,
  metadata: { signature: {}, remove: [], ignore: [], tracks: { remove: [], ignore: [] } },
  encoders: {},
  servers: [],
  releaseUrl: null,
};

export async function fixSetup(checks: readonly Check[], invocation: Invocation): Promise<void> {
  const { config, configPath, dryRun } = invocation;
  for (const folder of new Set([dirname(configPath), dirname(config.databasePath), config.logDirectory])) {
    create(folder, dryRun, () => Deno.mkdirSync(folder, { recursive: true }));
  }
  const text = `${JSON.stringify(STARTER, null, 2)}\n`;
  create(configPath, dryRun, () => Deno.writeTextFileSync(configPath, text, { createNew: true }));
  await install([...new Set(checks.flatMap((check) => check.package ?? []))], invocation);
  if (
    checks.some(({ remedy }) => remedy === MIGRATE) &&
    await agrees("migrate the database", label("rules.migrate"), invocation)
  ) {
    await readShows({ ...invocation, yes: true });
  }
}

function create(path: string, dryRun: boolean, make: () => void): void {
  try {
    if (entryAt(path)) return;
    if (!dryRun) make();
  } catch (error) {
    throw explain(error, "create it", path);
  }
  notice(`${dryRun ? "would create" : "created"} ${path}`);
}

/** "No" is not a failure here: the report that follows says what is still missing. */
async function agrees(action: string, question: string, { dryRun, yes }: Invocation): Promise<boolean> {
  if (dryRun) notice(`would offer to ${action}`);
  else if (yes) return true;
  else if (canAsk()) return (await import("../../ui/prompts.ts")).confirm(question);
  else notice(`use --yes to ${action}`);
  return false;
}

async function install(packages: readonly string[], invocation: Invocation): Promise<void> {
  if (packages.length === 0) return;
  if (!await runProcess(["apt-get", "--version"], {}).then(({ code }) => code === 0, () => false)) {
    return notice(`install ${packages.join(" and ")} with your package manager`);
  }
  // sudo asks for its password on the terminal itself.
  const apt = [...Deno.uid() === 0 ? [] : ["sudo", ...canAsk() ? [] : ["-n"]], "apt-get"];
  const installing = [...apt, "install", "-y", "--no-install-recommends", ...packages];
  const command = commandLine(installing);
  if (!await agrees(`run ${command}`, label("setup.run", { command }), invocation)) return;
  // One unreachable package source fails the update, but the install may still work.
  await runShown([...apt, "update"], invocation.signal);
  await runShown(installing, invocation.signal);
}

/** Ctrl-C does not kill the program, because a killed package manager can leave the system half set up. */
async function runShown(words: readonly string[], signal: AbortSignal): Promise<void> {
  notice(`running ${commandLine(words)}`);
  const { code } = await runProcess(words, {
    env: { DEBIAN_FRONTEND: "noninteractive" },
    onStdout: notice,
    onStderr: notice,
  });
  signal.throwIfAborted();
  if (code !== 0) notice(`the command failed with exit code ${code}`);
}
