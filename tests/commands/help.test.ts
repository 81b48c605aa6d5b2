import assert from "node:assert/strict";
import { buildProgram, loadCommands } from "../../src/commands/program/program.ts";
import { VERSION } from "../support/builds.ts";
import { assertOneError, sandbox } from "../support/cli.ts";

const withSubcommands = (command, line) => [
  [command, line],
  ...command.commands.flatMap((each) => withSubcommands(each, `${line} ${each.name()}`)),
];

Deno.test("PACK-16 the help of every command and subcommand has an example of it", async () => {
  const program = buildProgram({});
  await loadCommands(program.commands, {}, () => {});
  const without = withSubcommands(program, "ffx").filter(([command, line]) => {
    let text = "";
    command.configureOutput({ writeOut: (part) => text += part }).outputHelp();
    return !text.split("\nExamples:\n")[1]?.includes(line.replace(" repl", ""));
  });
  assert.deepEqual(without.map(([, line]) => line), []);
});

Deno.test("PACK-16 help COMMAND is that command's full help, and version is --version", async () => {
  const box = sandbox();
  for (const name of ["", "convert", "show add", "self-update"]) {
    assert.equal((await box.expect(0, "help", name)).stdout, (await box.expect(0, name, "--help")).stdout);
  }
  assert.equal((await box.expect(0, "version")).stdout, `ffx ${VERSION}\n`);
  assert.equal((await box.expect(0, "--json version")).records[0].version, VERSION);
});

Deno.test("PACK-16 every command and subcommand lists --version and --help among the global options", async () => {
  const program = buildProgram({});
  await loadCommands(program.commands, {}, () => {});
  const without = withSubcommands(program, "ffx").filter(([command]) => {
    const section = command.helpInformation().split("\n\n").find((part) => part.startsWith("Global options:"));
    return !/--version\b[^]*--help\b/.test(section);
  });
  assert.deepEqual(without.map(([, line]) => line), []);
});

Deno.test("PACK-16 --version works behind a subcommand", async () => {
  assert.equal((await sandbox().expect(0, "show list --version")).stdout, `ffx ${VERSION}\n`);
});

Deno.test("PACK-16 tune's help offers neither copy nor lists, which it refuses", async () => {
  assert.doesNotMatch((await sandbox().expect(0, "tune --help")).stdout, /\bcopy\b|\blists\b/);
});

Deno.test("PACK-17 a mistyped command or option gets a suggestion", async () => {
  const cases = {
    "inspcet a.mkv": "inspect",
    "help convrt": "convert",
    "show lsit": "list",
    "history prge": "purge",
    "--verison": "--version",
    "upgrade --chanel beta": "--channel",
    "show list --jsno": "--json",
    "edit a.mkv --sett title=a": "--set",
  };
  for (const [line, meant] of Object.entries(cases)) {
    assertOneError(await sandbox().ffx(line), new RegExp(`Did you mean.* ${meant}\\b`, "i"));
  }
});
