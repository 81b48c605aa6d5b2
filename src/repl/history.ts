import { dirname, join } from "node:path";
import type { Invocation } from "../commands/program/invocation.ts";
import { explain } from "../model/error.ts";
import { withoutPasswords } from "../model/secrets.ts";
import { orAbsent } from "../platform/files/identity.ts";
import { notice } from "../ui/terminal.ts";

const KEPT_LINES = 1000;
const MAX_LINE_LENGTH = 4096;

interface History {
  /** The oldest first. */
  readonly lines: readonly string[];
  readonly add: (line: string) => void;
}

/** A file that cannot be used is reported once, and the lines are then kept for this run only. */
export function openHistory({ config, dryRun }: Pick<Invocation, "config" | "dryRun">): History {
  const path = join(dirname(config.databasePath), "shell-history");
  const lines: string[] = [];
  let isUsable = true;
  const attempt = (work: () => void): void => {
    try {
      if (isUsable) work();
    } catch (error) {
      isUsable = false;
      notice(explain(error, "keep the history", path).message);
    }
  };
  attempt(() => lines.push(...stored(path).slice(-KEPT_LINES)));
  const add = (line: string): void => {
    if (!/^\S/.test(line) || line === lines.at(-1) || line.length > MAX_LINE_LENGTH) return;
    lines.push(line);
    if (!dryRun && withoutPasswords(line) === line) attempt(() => append(path, line));
  };
  return { lines, add };
}

function stored(path: string): string[] {
  return (orAbsent(() => Deno.readTextFileSync(path)) ?? "").split(/\r?\n/).filter((line) => /^\P{Cc}+$/u.test(line));
}

/** The file is read again, since another shell may have added to it. */
function append(path: string, line: string): void {
  const staged = `${path}.${Deno.pid}`;
  Deno.mkdirSync(dirname(path), { recursive: true });
  Deno.writeTextFileSync(staged, `${[...stored(path), line].slice(-KEPT_LINES).join("\n")}\n`, { mode: 0o600 });
  Deno.renameSync(staged, path);
}
