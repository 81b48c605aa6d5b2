import type { Command } from "@commander-js/extra-typings";
import { paint, print, printJson, safe, type Style } from "../ui/terminal.ts";
import { examples } from "./program/examples.ts";
import type { Invocation, Start } from "./program/invocation.ts";
import {
  type Check,
  checkConfiguration,
  checkDatabase,
  checkHardware,
  checkPrograms,
  checkServers,
  checkTmdbKey,
  failedCheck,
} from "./setup/checks.ts";

const STYLES: Readonly<Record<Check["status"], Style>> = { ok: "green", optional: "yellow", missing: "red" };
const STATUS_WIDTH = "optional  ".length;

export function define(command: Command, start: Start): void {
  command
    .option("--check", "only report; the exit code is 1 if something is missing")
    .addHelpText("after", examples("ffx setup --check", "ffx setup --yes"))
    .action(({ check = false }) =>
      start(
        (invocation) => setup(check, invocation),
        async (error, json) =>
          report([...await checkPrograms({}), failedCheck("configuration", error), await checkTmdbKey()], json),
      )
    );
}

async function setup(onlyCheck: boolean, invocation: Invocation): Promise<number> {
  if (!onlyCheck) await (await import("./setup/fix.ts")).fixSetup(await runChecks(invocation), invocation);
  const [checks, servers, devices] = await Promise.all([
    runChecks(invocation),
    checkServers(invocation.config.servers),
    checkHardware(),
  ]);
  // A script gets the same records as ever on a machine without a device.
  const shown = devices.filter(({ status }) => status === "ok" || !invocation.json);
  return report([...checks, ...servers, ...shown], invocation.json);
}

async function runChecks({ config, configPath }: Invocation): Promise<Check[]> {
  const checks = await Promise.all([
    checkPrograms(config.encoders),
    checkConfiguration(configPath),
    checkDatabase(config.databasePath),
    checkTmdbKey(),
  ]);
  return checks.flat();
}

function report(checks: readonly Check[], json: boolean): number {
  const width = Math.max(...checks.map(({ item }) => item.length)) + 2;
  for (const { item, status, detail, remedy } of checks) {
    if (json) printJson({ item, status, detail, remedy });
    else {
      print(paint("stdout", STYLES[status], status.padEnd(STATUS_WIDTH)) + safe(item.padEnd(width) + detail));
      if (remedy !== null) print(`${" ".repeat(STATUS_WIDTH + width)}-> ${safe(remedy)}`);
    }
  }
  return checks.some(({ status }) => status === "missing") ? 1 : 0;
}
