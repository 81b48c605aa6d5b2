import assert from "node:assert/strict";
import { readMuxWords } from "../../src/commands/mux/words.ts";
import { assertOneError, sandbox } from "../support/cli.ts";
import { richFile } from "../support/matroska.ts";
import { plainMp4 } from "../support/media.ts";
import { cues, headerOf, show } from "../support/mux.ts";
import { tool, words } from "../support/tools.ts";

Deno.test("MUX-1 MUX-17 a split is planned, replaces an earlier part, and is undone", async () => {
  const box = sandbox({ "-a b.mkv": show(), "S01E02.mkv": cues() });
  box.write(
    "job.json",
    JSON.stringify(["--track-name", "1:--json", "--title", "@home", "-y", "1:0", "--language", "1:fr"]),
  );
  const before = box.snapshot();
  const line = ["-o S01E%02d.mkv --split chapters:2 @job.json -v --", ["-a b.mkv"]];
  const planned = await box.expect(0, "mux --dry-run", ...line);
  assert.match(planned.stdout, /track 1: audio ac3 fr "--json" default, from track 1 of -a b.mkv\n/);
  assert.match(planned.stdout, /from chapter 2: start a file/);
  assert.deepEqual(box.snapshot(), before);

  const { records } = await box.expect(0, "mux --json --database-file", [`${box.home}/own.db`], ...line);
  assert.deepEqual(records.map(({ target, status }) => [target, status]), [["S01E01.mkv", "done"], [
    "S01E02.mkv",
    "done",
  ]]);
  assert.equal(headerOf(box.path("S01E02.mkv")).title, "@home");
  await box.expect(0, "undo --database-file", [`${box.home}/own.db`]);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("MUX-17 a warning gives exit code 1, and an input is never the output", async () => {
  const box = sandbox({ "a.mkv": show() });
  const { stdout, stderr } = await box.expect(1, "mux -q -o b.mkv -a 9 a.mkv");
  assert.deepEqual([stdout, stderr], ["", "ffx: no-such-track: a.mkv has no track 9\n"]);
  assertOneError(await box.ffx("mux -o ./a.mkv b.mkv + a.mkv -A"), /-A has no file after it/);
  assertOneError(await box.ffx("mux -o ./a.mkv a.mkv"), /the file is a source/);
  assert.deepEqual(box.list(), ["a.mkv", "b.mkv"]);
});

Deno.test("MUX-15 what is not supported, or cannot be meant, is refused by name", () => {
  const cases = {
    "--reduce-to-core 1 a": /--reduce-to-core is not supported/,
    "--frobnicate a": /unknown option --frobnicate/,
    "a --language 1:de": /--language has no file after it/,
    "a +": /\+ has no file after it/,
    "+ a": /no file for \+/,
    "a --title": /--title needs a value/,
    "--language de a": /--language cannot be "de"/,
    "--language 1:xx a": /language cannot be "xx"/,
    "--track-name -2:x a": /--track-name cannot be/,
    "-a Klingonisch? a": /-a cannot be/,
    "--split parts:5s-3s a": /--split cannot be/,
    "--sync 0:1.5 a": /--sync cannot be/,
    "--compression 0:mpeg4_p2 a": /--compression cannot be/,
    "--ui-language de_DE a": /--ui-language cannot be/,
    "--attachment-name x a": /no file after it/,
    "( a b )": /not supported/,
    "[ a b": /not closed/,
  };
  for (const [line, message] of Object.entries(cases)) assert.throws(() => readMuxWords(words(line)), message, line);
  const { inputs } = readMuxWords(words("( a ) + = ( b ) =c +d [ e f ]"));
  assert.equal(inputs.map(({ path, appended }) => `${appended ? "+" : ""}${path}`).join(" "), "a +b c +d e +f");
});

Deno.test("MUX-15 every option in mkvmerge's help is known, as supported or as refused", () => {
  const names = tool("mkvmerge", ["--help"]).match(/(?<=^ {2}(-\w, )?)--?[a-zA-Z][\w-]*/gm);
  const unknown = names.filter((name) => {
    try {
      readMuxWords([name]);
    } catch (error) {
      return /unknown option/.test(error.message);
    }
  });
  assert.deepEqual(
    unknown.sort(),
    ["--debug", "--help", "--verbose", "--version", "-V", "-h", "-v"],
    "ffx's global options",
  );
});

Deno.test("MUX-16 -J and -i say what mkvmerge says, with whole UIDs", async () => {
  const box = sandbox({ "a.mkv": richFile(), "b.mp4": plainMp4(), "c.txt": cues() });
  const exact = (text) => JSON.parse(text.replace(/("uid": )(\d+)/g, '$1"$2"'));
  const oracle = (...args) => tool("mkvmerge", args, { cwd: box.folder });
  assert.deepEqual(exact((await box.expect(0, "mux -J a.mkv")).stdout), exact(oracle("-J", "a.mkv")));
  for (const name of box.list()) assert.equal((await box.expect(0, "mux -i", name)).stdout, oracle("-i", name));

  box.write("d.mkv", "no film");
  assert.deepEqual(exact((await box.expect(0, "mux -F json --identify d.mkv")).stdout), exact(oracle("-J", "d.mkv")));
  assert.match(exact((await box.expect(2, "mux -J none.mkv")).stdout).errors[0], /no such file/);
});
