import assert from "node:assert/strict";
import stringWidth from "string-width";
import { sandbox } from "../support/cli.ts";
import { episode, generate, picture, plainMp4, srt, streamsOf } from "../support/media.ts";
import { listFiles } from "../support/scratch.ts";
import { terminal } from "../support/terminal.ts";
import { startTmdb } from "../support/tmdb.ts";

const NAME = "Harbor.Lights.S01E13.mkv";
const SHOW = "Harbor Lights (2019) [4242]";

/** Each step is a question's title and its answer. A null answer is Escape. */
async function steps(term, ...pairs) {
  for (const [title, text] of pairs) await (text === null ? term.leave(title) : term.answer(title, text));
}

async function boxWithPattern(...options) {
  const box = sandbox({ [NAME]: episode() });
  await box.expect(0, "show add 4242 --year 2019 -q 23 --name", ["Harbor Lights"]);
  await box.expect(0, "pattern add 4242 --from", NAME, ...options);
  return box;
}

const stored = async (box) => JSON.parse((await box.expect(0, "export")).stdout).shows;
const hasDatabase = (box) => listFiles(box.home).some((name) => name.endsWith("/ffx.db"));
const labelsIn = (path) =>
  streamsOf(path).slice(1).map(({ tags, disposition }) => [tags.language, tags.title ?? null, disposition.default]);

Deno.test("SHELL-1 a series is set up from nothing, and its episode converted", async () => {
  await using tmdb = startTmdb();
  const box = sandbox({ [`in/${NAME}`]: episode(), "in/Other.S01E01.mkv": episode() });
  Object.assign(box.env, tmdb.env);
  using term = terminal(box);
  await term.run("shows");
  await steps(term, ["Shows", "add"], ["Add a show", "search"], ["Search TMDB", "nothing"]);
  await term.see("No such show was found on TMDB");
  await steps(term, ["Search TMDB", "harbor"], ["Which show?", "lights"], [SHOW, "quality"], ["Quality", "64"]);
  await term.see("! the quality must be a whole number from 0 to 63");
  await steps(term, ["Quality", "40"], [SHOW, "add a pattern"], ["Add a pattern", "learn"], ["The episode", "in"]);
  await term.see("> in/");
  term.type("harbor\r");
  await term.see(/Regex +\^Harbor\\\.Lights\\\.\(S\\d\+E\\d\+\)\n.*\n.*Quality +Show: 40/);

  await steps(term, ["new pattern", "deutsch"], ["audio track", "move up"]);
  await term.see(/> +2 +audio.*\n.* 1 +audio/);
  await steps(term, ["audio track", "flags"]);
  await term.asked("Flags");
  term.press("Space", "Enter");
  await steps(term, ["audio track", "layout"], ["Audio layout", "stereo"], ["audio track", "back"]);
  await steps(term, ["(unsaved)", "audio eng"], ["audio track", "language"], ["Language", "fren"], [
    "as the title?",
    "",
  ]);
  await steps(term, ["audio track", "back"], ["(unsaved)", "subtitle eng"], ["subtitle track", "remove"]);
  await steps(term, ["(unsaved)", "tags"], ["Tags", "add"], ["The tag's name", "genre"], ["GENRE", "Drama"], [
    "Tags",
    "back",
  ]);
  await steps(term, ["(unsaved)", "shifts"], ["› Shifts", "add"], ["› shift", "first"], ["First episode", "13"]);
  await steps(term, ["› shift", "season offset"], ["Season offset", "1"], ["› shift", "episode offset"]);
  await steps(term, ["Episode offset", "-12"], ["› shift", "done"], ["› Shifts", "back"], ["(unsaved)", "regex"]);
  await term.see(/S01E13.mkv +S01E13 -> S02E01\n.*Other.S01E01.mkv +no match/);
  term.type("(\r");
  await term.see("! the regex");
  term.press("BSpace");
  term.type("x");
  await term.see(/S01E13.mkv +no match/);
  await steps(term, ["Regex", String.raw`^harbor.*(s\d+e\d+)`], ["(unsaved)", "save"], [SHOW, "back"], [
    "Shows",
    "back",
  ]);

  await term.run(`convert in/${NAME} -o out`);
  await term.see(/quality 40[^]*1 done/);
  const output = "out/Harbor Lights (2019) - 0201 The Tide - S02E01.webm";
  assert.deepEqual(labelsIn(box.path(output)), [["ger", "Deutsch", 1], ["fre", "French", 0], ["ger", null, 0]]);
  const [{ tags, tracks }] = (await box.expect(0, "inspect", [output])).records;
  assert.deepEqual([tags.GENRE, tracks[1].channels], ["Drama", 2]);
});

Deno.test("SHELL-4 SHELL-6 cancelling goes back one level, asks about a draft, and saves nothing", async () => {
  const box = await boxWithPattern();
  const before = await stored(box);
  using term = terminal(box, "shows --debug");
  await steps(term, ["[show-list]", "harbor"], ["[show-editor]", "name"], ["Name", null], [SHOW, "pattern 1"]);
  await steps(term, ["[pattern-editor]", "deutsch"], ["[track-editor]", "source"], ["[source-editor]", "language"]);
  await term.leave("Language", "C-c");
  await term.leave("[source-editor]", "C-d");
  await steps(term, ["[track-editor]", "optional"], ["[track-editor]", null], ["(unsaved)", "shifts"], [
    "[shift-list]",
    "add",
  ]);
  await steps(term, ["[shift-editor]", "last"], ["Last episode", "3"], ["[shift-editor]", null], [
    "unsaved changes",
    "discard",
  ]);
  await steps(term, ["[shift-list]", null], ["(unsaved)", null], ["unsaved changes", null], ["(unsaved)", "back"]);
  await steps(term, ["unsaved changes", "discard"], ["[show-editor]", "delete"]);
  await steps(term, [`Remove ${SHOW} (patterns: 1, shifts: 0)?`, ""], ["[show-editor]", null], ["[show-list]", null]);
  await term.prompt();
  assert.deepEqual(await stored(box), before);
});

Deno.test("SHELL-6 a show's values and shifts are saved as they are entered, and a deletion asks first", async () => {
  const box = await boxWithPattern();
  using term = terminal(box, "shows");
  await steps(term, ["Shows", "harbor"], [SHOW, "notes"], ["Notes", "日本"], [SHOW, "quality"], ["Quality", ""]);
  await steps(term, [SHOW, "digits"], ["› Digits", "index: episode"], ["Index: episode", "3"]);
  await term.see("02001, S02E01");
  await steps(term, ["› Digits", "back"], [SHOW, "shifts"], ["› Shifts", "add"], ["› shift", "done"], [
    "› Shifts",
    "add",
  ]);
  await steps(term, ["› shift", "done"]);
  await term.see("overlaps");
  await steps(term, ["› shift", "back"], ["› Shifts", "back"], [SHOW, "pattern 1"], ["› pattern 1", "delete"]);
  await steps(term, ["(tracks: 5, shifts: 0)?", "y"], [SHOW, "delete"]);
  await term.asked("(patterns: 0, shifts: 1)?");
  const [{ notes, quality, digits, shifts, patterns }] = await stored(box);
  assert.deepEqual([notes, quality, digits.indexEpisode, shifts.length, patterns], ["日本", null, 3, 1, []]);
  await steps(term, ["Remove", "y"]);
  await term.see("There are no shows yet");
  assert.deepEqual(await stored(box), []);
});

Deno.test("SHELL-7 saving keeps what another run saved, and asks where it is the same pattern", async () => {
  const box = await boxWithPattern();
  using term = terminal(box, "shows");
  await steps(term, ["Shows", "harbor"], [SHOW, "pattern 1"], ["› pattern 1", "quality"], ["Quality", "30"]);
  await box.expect(0, "pattern add 4242 ^other --from", NAME);
  await box.expect(0, "show set 4242 --notes meanwhile");
  await steps(term, ["(unsaved)", "save"], [SHOW, "pattern 1"], ["› pattern 1", "quality"], ["Quality", "31"]);
  const [{ notes, patterns }] = await stored(box);
  assert.deepEqual([notes, patterns.map(({ quality }) => quality)], ["meanwhile", [30, null]]);

  await box.expect(0, "pattern set 1 -q 10");
  await steps(term, ["(unsaved)", "save"], ["Another run has changed this pattern", "no"]);
  await term.asked("(unsaved)");
  assert.equal((await stored(box))[0].patterns[0].quality, 10);
  await steps(term, ["(unsaved)", "save"], ["Another run has changed this pattern", "yes"], [SHOW, "back"]);
  assert.equal((await stored(box))[0].patterns[0].quality, 31);
});

Deno.test("SHELL-6 SHELL-8 a show and its pattern are created from a file, and only by saving", async () => {
  const box = sandbox({ [NAME]: episode() });
  using term = terminal(box, "inspect -i", NAME);
  await steps(term, [NAME, "create"]);
  await term.see("> Harbor Lights");
  term.press("Enter");
  await steps(term, ["Year", ""], ["ID", ""], ["new pattern", "subtitle eng"], ["subtitle track", "remove"]);
  await steps(term, ["(unsaved)", "add a track"], ["Add a track", "3 subtitle"], ["subtitle track", "back"]);
  await term.asked("(unsaved)");
  assert.ok(!hasDatabase(box));
  await steps(term, ["(unsaved)", null], ["unsaved changes", "save"]);
  await term.see(/Harbor Lights \[9000001\] › pattern 1[^]*\* +Order +0,1,2,3,4 +0,1,2,4,3/);
  await term.leave(NAME);
  assert.equal(await term.ended(), 0);
});

Deno.test("SHELL-8 one difference goes into the pattern, and the others are fixed in the file", async () => {
  const box = await boxWithPattern("--track-order 0,1,2,4 --audio-title English --audio-title German");
  using term = terminal(box, "inspect -i", NAME);
  await term.see(/ {3}0 +video.*\n.*\* +1 .*\n.*\* +2 +audio +ger "Deutsch" +ger "German"\n.*\* +3 .* \(dropped\)/);
  await steps(term, [NAME, "save a"], ["Which difference", "deutsch"]);
  await term.see("marked *: 2");
  await steps(term, [NAME, "fix"]);
  await term.see("The file matches");
  assert.deepEqual(labelsIn(box.path(NAME)), [["eng", "English", 1], ["ger", "Deutsch", 0], ["ger", null, 0]]);
  assert.match((await box.expect(0, "history")).stdout, /ffx check --fix/);
});

Deno.test("SHELL-9 a file is edited as a draft, previewed, changed and read again, without a database", async () => {
  const box = sandbox({ "a.mkv": episode() });
  box.configure({ metadata: { remove: ["ENCODER"], tracks: { remove: ["TITLE"] } } });
  const before = box.snapshot();
  using term = terminal(box, "edit a.mkv");
  await steps(term, ["a.mkv", "clean"], ["a.mkv", "language names"], ["a.mkv", "title"], ["Title", "Pilot"]);
  await steps(term, ["a.mkv", "audio eng"], ["audio track", "title"], ["Title", "Original"], ["audio track", "back"]);
  await steps(term, ["(unsaved)", "preview"]);
  await term.see(/Only the headers change[^]*track 2: Title "Deutsch" -> "German"[^]*Tag ENCODER .* -> none/);
  assert.deepEqual(box.snapshot(), before);
  await steps(term, ["Preview", "apply"]);
  await term.see(/1 done.*\n◆ a.mkv\n[^]*Original[^]*Title +Pilot\n.*Tags +none\n.*Clean up the tags +no/);

  await steps(term, ["a.mkv", "subtitle eng"], ["subtitle track", "remove"], ["(unsaved)", "audio ger"]);
  await steps(term, ["audio track", "move up"], ["audio track", "back"], ["(unsaved)", "back"], [
    "unsaved changes",
    "apply",
  ]);
  assert.equal(await term.ended(), 0);
  assert.deepEqual(labelsIn(box.path("a.mkv")), [["ger", "German", 0], ["eng", "Original", 1], ["ger", "German", 0]]);
  assert.ok(!hasDatabase(box));
  await box.expect(0, "undo");
  await box.expect(0, "undo");
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("SHELL-9 an MP4 gets the labels that it can hold, and the others are named", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  using term = terminal(box, "edit a.mp4");
  await steps(term, ["a.mp4", "audio"], ["audio track", "language"], ["Language", "pt-BR"], ["as the title?", null]);
  await steps(term, ["audio track", "back"], ["(unsaved)", "apply"]);
  await term.see(/1 done.*\n◆ a.mp4\n[^]*audio.* por /);
  assert.equal(streamsOf(box.path("a.mp4"))[1].tags.language, "por");
  await steps(term, ["a.mp4", "tags"], ["Tags", "add"], ["name", "mood"], ["MOOD", "calm"], ["Tags", "back"], [
    "(unsaved)",
    "apply",
  ]);
  await term.see(/mp4 cannot store this, but MKV could: tags.MOOD[^]*◆ a.mp4 \(unsaved\)/);
});

Deno.test("SHELL-10 SHELL-11 a German screen of many tracks with wide titles fits, and has no colour", async () => {
  const title = "日本語のとても長いタイトルがここに入ります、本当に長い\x1b[31m";
  const many = generate("mkv", picture(), ["-i", srt()], "-map 0", "-map 1 ".repeat(30).trim(), [
    "-metadata:s:s",
    `title=${title}`,
  ], "-c:s srt -metadata:s:s language=jpn -disposition:s forced");
  const box = sandbox({ "a.mkv": many });
  Object.assign(box.env, { NO_COLOR: "1", LC_MESSAGES: "de_DE.UTF-8" });
  using term = terminal(box, "edit a.mkv");
  const assertFits = () => {
    const lines = term.screen("-J").split("\n").map((line) => line.trimEnd());
    assert.deepEqual(lines.filter((line) => !/^[◆│└]/.test(line) || stringWidth(line) > 80), []);
    assert.ok(lines.length < 24 && lines[0].startsWith("◆"), lines.join("\n"));
    assert.doesNotMatch(term.screen("-e").replaceAll("\x1b", "^"), /\^\[(3[0-8]|9\d)/);
    return lines;
  };
  await term.see(/Typ +Codec[^]*Untertitel[^]*Esc zurück/);
  const rows = assertFits().filter((line) => line.includes("…"));
  assert.deepEqual(new Set(rows.map((row) => stringWidth(row.split("forced")[0]))).size, 1);
  await steps(term, ["a.mkv", "20 unter"]);
  await term.see(/> +20 +Untertitel[^]*Sprache +Japanisch[^]*Zurück\n└/);
  assertFits();
  await steps(term, ["Untertitelspur", "sprache"]);
  await term.see(/Deutsch \(de, ger\)[^]*└/);
  assertFits();
});

Deno.test("SHELL-1 an episode group is chosen from those that TMDB lists, or typed", async () => {
  await using tmdb = startTmdb();
  const box = await boxWithPattern();
  Object.assign(box.env, tmdb.env);
  using term = terminal(box, "shows");
  await steps(term, ["Shows", "harbor"]);
  for (
    const [typed, shown, group] of [["dvd", "5f00dd", "5f00dd"], ["abc123", "abc123", "abc123"], [
      "aired",
      "as aired",
      null,
    ]]
  ) {
    await steps(term, [SHOW, "episode group"], ["Episode group", typed]);
    await term.see(new RegExp(`│ . Episode group +${shown}`));
    assert.equal((await stored(box))[0].episodeGroup, group);
  }
});
