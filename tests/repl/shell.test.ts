import assert from "node:assert/strict";
import { join } from "node:path";
import { assertOneError, isRunning, PROGRAM, sandbox, waitFor } from "../support/cli.ts";
import { episode, generate, once, picture, tone } from "../support/media.ts";
import { terminal } from "../support/terminal.ts";
import { words } from "../support/tools.ts";

const twoDefaults = once(() =>
  generate(
    "mkv",
    picture(),
    tone(),
    "-map 0 -map 1 -map 1 -c:a ac3 -disposition:a default -metadata:s:a:0 language=eng -metadata:s:a:1 language=ger",
  )
);

async function script(box, input, ...parts) {
  const options = { args: words(...parts), cwd: box.folder, env: box.env, clearEnv: true };
  const child = new Deno.Command(PROGRAM, { ...options, stdin: "piped", stdout: "piped", stderr: "piped" }).spawn();
  await new Blob([input]).stream().pipeTo(child.stdin);
  const [stdout, stderr, { code }] = await Promise.all([child.stdout.text(), child.stderr.text(), child.status]);
  return { stdout, stderr, code };
}

Deno.test("SHELL-5 SHELL-10 a script goes on after failures, with the shell's options, and exits with the worst code", async () => {
  const box = sandbox();
  const lines = [
    "# a comment",
    "show add 1 --name 'Für \"alle\"'  # another",
    "",
    "convrt x",
    "show set 'open",
    "repl",
    "ffx pattern test a.mkv",
    "exit",
    "show remove 1 --yes",
  ];
  const { code, stdout, stderr } = await script(box, lines.join("\r\n"), "--json --language de --database-file own.db");
  const records = stdout.trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual(records.map(({ name, action, path }) => path ?? [name, action]), [['Für "alle"', "added"], "a.mkv"]);
  assert.match(stderr, /^.*Did you mean convert.*\n.*line 5: the quote ' is not closed.*\n.*already open.*\n$/);
  assert.deepEqual([code, box.list()], [2, ["own.db"]]);
});

Deno.test("SHELL-5 a script saved as UTF-16 runs, and a line's own options hold for that line only", async () => {
  const text = "\ufeffshow add 1 --name Für --language de\r\nshow list\r\n";
  const { code, stdout } = await script(sandbox(), Uint16Array.from(text, (each) => each.charCodeAt(0)));
  assert.match(stdout, /^hinzugefügt: Für [^]*\nID +Name +Year/);
  assert.equal(code, 0);
});

Deno.test("SHELL-5 without a terminal, each editor names the command that serves instead", async () => {
  const box = sandbox({ "a.mkv": episode() });
  assertOneError(await box.ffx("shows"), /needs a terminal; use `ffx show list`/);
  assertOneError(await box.ffx("inspect -i a.mkv"), /needs a terminal; .*ffx check/);
});

Deno.test("SHELL-2 SHELL-3 SHELL-4 the prompt completes, survives mistakes and remembers lines", async () => {
  const box = sandbox({ "Season 1/it's 日本.mkv": episode() });
  {
    using term = terminal(box);
    await term.run("help");
    await term.see(/inspect -i FILE[^]*convert/);
    await term.run("inspect 'open");
    await term.see("the quote ' is not closed");
    await term.prompt();
    term.type("show add 7 --name 'Harbor Lights'\rshow set 7 --year 2019\r");
    await term.see("changed: Harbor Lights (2019)");
    const completions = {
      "conv\t--qual\t": "convert --quality",
      "pattern li\tha\t": "pattern list Harbor\\ Lights",
      "convert --show \t": "convert --show Harbor\\ Lights",
      "inspect 'Se\t\t": "inspect 'Season 1/it'\\''s 日本.mkv'",
    };
    for (const [keys, line] of Object.entries(completions)) {
      await term.prompt();
      term.type(keys);
      await term.see((screen) => screen.endsWith(`ffx> ${line}`));
      term.press("C-c");
    }
    await term.prompt();
    term.type("inspect Se\t\t\r");
    await term.see("Deutsch");
    await term.prompt();
    term.press("C-d");
    assert.equal(await term.ended(), 0);
    assert.doesNotMatch(term.screen("-S", "-"), /Warning/);
  }
  using term = terminal(box, "repl");
  await term.prompt();
  term.press("Up", "Up");
  await term.see(/ffx> show set 7 --year 2019$/);
  term.press("C-u");
  await term.run("exit");
  assert.equal(await term.ended(), 0);
});

Deno.test("SHELL-4 SIGTERM in a question and SIGHUP at the prompt end the shell with the terminal restored", async () => {
  using asking = terminal(sandbox(), "shows");
  using waiting = terminal(sandbox());
  await asking.answer("Shows", "add");
  await asking.asked("Name");
  asking.kill("SIGTERM");
  await waiting.prompt();
  waiting.kill("SIGHUP");
  assert.deepEqual([await asking.ended(), await waiting.ended()], [130, 130]);
});

Deno.test("SHELL-4 a shell whose terminal is closed does not linger", async () => {
  let pid;
  {
    using term = terminal(sandbox({ "a.mkv": episode() }), "edit a.mkv");
    await term.answer("a.mkv", "titles");
    await term.asked("(unsaved)");
    pid = term.pid();
  }
  assert.ok(await waitFor(() => !isRunning(pid), "the end of ffx"));
});

Deno.test("SHELL-4 SHELL-12 two encodes show their progress, and Ctrl-C stops them but not the shell", async () => {
  const box = sandbox({ "a.mkv": episode(), "日本語の名前がとても長くて一行には入らないファイル.mkv": episode() });
  const [hold, pid] = [join(box.home, "hold"), join(box.home, "pid")];
  Deno.writeTextFileSync(hold, "");
  // The real encode, which then stays alive for as long as the test needs.
  box.wrapFfmpeg(`echo $$ > ${pid}; ffmpeg "$@" || exit; while [ -e ${hold} ]; do sleep 0.05; done; exit`);
  using term = terminal(box);
  await term.run("convert . -o out -j 1");
  const screen = await term.see(/\n\S+ +encoding +█+░* +\d+%.*\n\S+ +waiting +░{14} +0%\n0 of 2 files +█+░+ +\d+%/);
  assert.match(screen, /\n日本語の名前\S+… +(encoding|waiting)/);
  term.press("C-c");
  await term.see(/default\)\nffx: interrupted\nffx>$/);
  assert.ok(!isRunning(Number(Deno.readTextFileSync(pid))));
  assert.deepEqual(box.list().filter((name) => name.endsWith(".webm")), []);

  Deno.removeSync(hold);
  await term.run("convert . -o out");
  assert.doesNotMatch(await term.see(/2 done, 0 failed.*\nffx>$/), /[█░]/);
});

Deno.test("SHELL-12 a contested flag is asked about once for files that are alike, and cancelling changes nothing", async () => {
  const box = sandbox({ "x.S01E01.mkv": twoDefaults(), "x.S01E02.mkv": twoDefaults() });
  const tracks = [{ type: "video" }, { type: "audio", index: 1 }, { type: "audio", index: 2 }].map((source) => ({
    source,
  }));
  box.write(
    "rules.json",
    JSON.stringify({ version: 1, shows: [{ id: 1, name: "X", patterns: [{ regex: "^x", tracks }] }] }),
  );
  const before = box.snapshot();
  using term = terminal(box);
  await term.run("import rules.json");
  await term.run("convert . -v copy -o out");
  await term.leave("Which audio track keeps the default flag in x.S01E01.mkv", "C-c");
  await term.see("interrupted");
  assert.deepEqual(box.snapshot(), before);

  await term.run("check . --fix");
  await term.answer("Which audio track keeps the default flag", "ger");
  await term.see("2 done");
  const { records } = await box.expect(0, "inspect .");
  assert.deepEqual(records.map((file) => file.tracks.slice(1).map(({ flags }) => flags)), [[[], ["default"]], [[], [
    "default",
  ]]]);
});
