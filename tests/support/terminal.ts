/** ffx in a real terminal of 80 by 24: a pane of a tmux server that each call starts for itself. */

import assert from "node:assert/strict";
import { join } from "node:path";
import { PROGRAM, waitFor } from "./cli.ts";
import { scratchFolder } from "./scratch.ts";
import { words } from "./tools.ts";

/** Notes the terminal's settings before and after, and keeps the pane open. */
const WRAPPER = `trap : INT; notes=$1; shift; stty -g > "$notes/before"
sh -c 'echo $$ > "$0/pid"; exec "$@"' "$notes" "$@"; code=$?
stty -g > "$notes/after"; echo "[exit $code]"; read -r _`;

/** `using term = terminal(box, "inspect -i a.mkv")`, with a box from `sandbox()`. */
export function terminal(box, ...parts) {
  const notes = scratchFolder();
  const tmux = (...args) => {
    const options = { cwd: box.folder, env: { ...box.env, TMUX_TMPDIR: notes }, clearEnv: true };
    const { stdout } = new Deno.Command("tmux", { ...options, args: ["-u", "-L", "ffx", ...args] }).outputSync();
    return new TextDecoder().decode(stdout);
  };
  const note = (name) => Deno.readTextFileSync(join(notes, name));
  const command = ["sh", "-c", WRAPPER, "sh", notes, box.program ?? PROGRAM, ...words(...parts)];
  tmux("-f", "/dev/null", "new-session", "-d", "-x", "80", "-y", "24", ...command);

  const screen = (...options) => tmux("capture-pane", "-p", ...options).trimEnd();
  const press = (...keys) => void tmux("send-keys", ...keys);
  const type = (text) => press("-l", "--", text);
  /** Waits for a screen that has this text, fits this expression or satisfies this function, and gives it. */
  const see = async (wanted) => {
    const fits = typeof wanted === "function" ? wanted : (text) => wanted.test?.(text) ?? text.includes(wanted);
    try {
      return await waitFor(() => [screen()].find(fits));
    } catch {
      assert.fail(`gave up waiting for ${wanted} on this screen:\n${screen()}`);
    }
  };
  /** Waits for the open question with this in its title. */
  const asked = (title) =>
    see((text) => /^◆ ([^]*?)\n│[^]*\n└ .*$/m.exec(text)?.[1].replaceAll("\n", "").includes(title));
  const prompt = () => see(/(^|\n)ffx>$/);
  return {
    screen,
    press,
    type,
    see,
    asked,
    prompt,
    /** Types a line at the prompt. */
    run: async (line) => {
      await prompt();
      type(`${line}\r`);
      await see((text) => text.includes(`ffx> ${line}`.slice(0, 80).trimEnd()) || !text.endsWith("ffx>"));
    },
    /** Replaces the text of the question with this title. A list is searched for it, and its best fit taken. */
    answer: async (title, text) => {
      await asked(title);
      type(`\x15${text}\r`);
    },
    /** Presses a key in the question with this title. */
    leave: async (title, key = "Escape") => {
      await asked(title);
      press(key);
    },
    kill: (signal) => Deno.kill(Number(note("pid")), signal),
    pid: () => Number(note("pid")),
    /** Waits for the end, checks that the terminal is as it was, and gives the exit code. */
    ended: async () => {
      const [, code] = /\[exit (\d+)\]/.exec(await see(/\[exit \d+\]/));
      assert.equal(note("after"), note("before"), "the terminal's settings");
      assert.equal(tmux("display", "-p", "#{cursor_flag}").trim(), "1", "the cursor is visible");
      return Number(code);
    },
    [Symbol.dispose]: () => void tmux("kill-server"),
  };
}
