import assert from "node:assert/strict";
import { readSubtitles } from "../../../src/formats/subtitles/subtitles.ts";
import { ffmpeg, ffprobe, tryTool, words } from "../../support/tools.ts";
import { encoded, saved } from "../../support/saved.ts";

const read = (format, content, options) => readSubtitles(saved(`in.${format}`, content), format, options);

const shownBefore = new Map();

/** What ffmpeg shows of our text, as `start-end text` with the times in seconds. It must not complain. */
function shown(format, content, options) {
  const { text, cues } = read(format, content, options);
  if (!shownBefore.has(text)) {
    const path = saved(`clean.${format}`, text);
    const { stdout, stderr } = tryTool("ffmpeg", words("-nostdin -v warning -i", [path], "-c:s text -f srt -"));
    assert.equal(stderr, "");
    const blocks = stdout.replaceAll("\r", "").trim().split("\n\n").map((block) => block.split("\n"));
    const seconds = (times) => times.replace(/00:00:(\d\d),(\d+)/g, (_, whole, part) => Number(`${whole}.${part}`));
    shownBefore.set(
      text,
      blocks.map(([, times, ...lines]) => `${seconds(times).replace(" --> ", "-")} ${lines.join("|")}`),
    );
  }
  assert.equal(cues, shownBefore.get(text).length);
  return shownBefore.get(text);
}

const CUES = ["1.5-2 Grüße|am Kai", "3-4.25 42", "5-6 Ende"];

const SRT = "1\n00:00:01,500 --> 00:00:02,000\nGrüße\nam Kai\n\n2\n00:00:03,000 --> 00:00:04,250\n42\n\n" +
  "3\n00:00:05,000 --> 00:00:06,000\nEnde\n";
const VTT = `WEBVTT\n\n${SRT.replaceAll(",", ".")}`;
const ASS = `[Script Info]
ScriptType: v4.00+

[V4+ Styles]
Format: Name, Fontname, Fontsize
Style: Default,Sans,20

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:01.50,0:00:02.00,Default,,0,0,0,,Grüße\\Nam Kai
Dialogue: 0,0:00:03.00,0:00:04.25,Default,,0,0,0,,42
Dialogue: 0,0:00:05.00,0:00:06.00,Default,,0,0,0,,Ende
`;

const ANY_FORMAT = {
  "clean": (text) => text,
  "CR": (text) => text.replaceAll("\n", "\r"),
  "CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "CR CR LF": (text) => text.replaceAll("\n", "\r\r\n"),
  "cp1252": (text) => encoded(text, "cp1252"),
  "UTF-16": (text) => encoded(text, "utf-16"),
  "blank lines first": (text) => `\n \n${text}`,
  "every other line blank": (text) => text.replaceAll("\n", "\n\n"),
  "no blank lines": (text) => text.replaceAll("\n\n", "\n"),
  "leading blanks": (text) => text.replace(/^/gm, " \t"),
  "no last line end": (text) => text.trimEnd(),
  "short fractions": (text) => text.replace(/([,.]\d\d??)0+\b/g, "$1"),
};

const CUE_FORMATS = {
  "trailing blanks": (text) => text.replace(/$/gm, "\u00a0 "),
  "no counters": (text) => text.replace(/^\d\n/gm, ""),
  "wrong counters": (text) => text.replace(/^\d$/gm, "7"),
  "counters beside the times": (text) => text.replace(/^(\d)\n/gm, "$1 "),
  "dots": (text) => text.replaceAll(",", "."),
  "commas": (text) => text.replaceAll(".", ","),
  "colons": (text) => text.replace(/[,.]/g, ":"),
  "no fractions": (text) => text.replace(/[,.]000/g, ""),
  "no hours": (text) => text.replaceAll("00:00:", "00:"),
  "no padding": (text) => text.replaceAll("00:00:0", "0:0:"),
  "tight arrows": (text) => text.replaceAll(" --> ", "->"),
  "a word processor's arrows": (text) => text.replaceAll("-->", "–>"),
  "no header": (text) => text.replace("WEBVTT\n\n", ""),
};

const ASS_ONLY = {
  "lower case": (text) => text.replace(/^(\[.*|Dialogue)/gm, (word) => word.toLowerCase()),
  "blanks in fields": (text) => text.replaceAll(",0:", ", 0:").replaceAll("Dialogue: ", "Dialogue :"),
  "no layers": (text) => text.replaceAll("Dialogue: 0,", "Dialogue: ,"),
  "a comment first": (text) => `; made by hand\n${text}`,
  "no Script Info": (text) => text.replace("[Script Info]\n", ""),
  "no Format line": (text) => text.replace(/Format: Layer.*\n/, ""),
  "fewer fields": (text) => text.replace(/Layer, |Name, Mar.*Effect, |(?<=: )0,|,0,0,0,,/g, ""),
  "SSA": (text) => text.replace("V4+", "V4").replace("Layer", "Marked").replaceAll(": 0,", ": Marked=0,"),
  "a section after the events": (text) => `${text}\n[Aegisub Extradata]\nData: 1,a,e\n`,
};

for (const [format, clean, habits] of [["srt", SRT, CUE_FORMATS], ["vtt", VTT, CUE_FORMATS], ["ass", ASS, ASS_ONLY]]) {
  Deno.test(`TEXT-10 ffmpeg shows every cue of ${format} files as people save them`, () => {
    for (const [habit, change] of Object.entries({ ...ANY_FORMAT, ...habits })) {
      assert.deepEqual([habit, shown(format, change(clean), { language: "de" })], [habit, CUES]);
    }
  });
}

Deno.test("TEXT-10 clean files come back as they are", () => {
  for (const [format, text] of Object.entries({ srt: SRT, vtt: VTT, ass: ASS })) {
    assert.deepEqual(read(format, text), { text, cues: 3, encoding: "utf-8", guessed: false, notices: [] });
  }
});

Deno.test("TEXT-10 WebVTT under an SRT name, and the reverse, is read", () => {
  assert.equal(read("srt", VTT).text, SRT);
  assert.equal(read("vtt", SRT).text, VTT);
});

Deno.test("TEXT-10 WebVTT's blocks hide no cue, and names and settings stay", () => {
  const text = "WEBVTT - Harbor\nKind: captions\n\nSTYLE\n::cue { color: red }\n\nNOTE a remark\nin two lines\n\n" +
    "intro\n00:01.000 --> 00:02.000 line:0 align:start\nOne\n\nNOTEBOOK\n00:03.000 --> 00:04.000\nTwo\n";
  assert.deepEqual(shown("vtt", text), ["1-2 One", "3-4 Two"]);
  assert.match(read("vtt", text).text, /\nintro\n00:00:01.000 --> 00:00:02.000 line:0 align:start\n/);
  assert.deepEqual(read("vtt", text).notices, ["left out STYLE and REGION blocks, which ffmpeg cannot read (line 4)"]);
});

Deno.test("TEXT-10 text that looks like a time, an arrow or a counter stays text", () => {
  const text = "1\n00:00:01,000 --> 00:00:02,000\n10:30\nExit --> left\n\n2\n00:00:03,000 --> 00:00:04,000\n3\n2\n1\n";
  for (const format of ["srt", "vtt"]) assert.deepEqual(shown(format, text), ["1-2 10:30|Exit --> left", "3-4 3|2|1"]);
});

Deno.test("TEXT-10 a line that holds two times stays text", () => {
  const text = "1\n00:00:01,000 --> 00:00:02,000\nOpen 9:00 --> 17:00\n";
  assert.deepEqual(shown("srt", text), ["1-2 Open 9:00 --> 17:00"]);
});

Deno.test("TEXT-11 empty and repeated cues are named and not counted", () => {
  const text = `Harbor Lights\n\n${SRT}\n4\n00:00:07,000 --> 00:00:08,000\n\n5\n00:00:03,000 --> 00:00:04,250\n42\n`;
  assert.deepEqual(shown("srt", text), CUES);
  assert.deepEqual(read("srt", text).notices, [
    "left out text before the first cue (line 1)",
    "left out cues without text (line 17)",
    "left out exact repeats of a cue (line 20)",
  ]);
});

Deno.test("TEXT-11 an ASS event that lasts no time becomes a comment", () => {
  const text = `${ASS}Dialogue: 0,0:00:07.00,0:00:07.00,Default,,0,0,0,,Template\n`;
  assert.deepEqual(shown("ass", text), CUES);
  assert.match(read("ass", text).text, /^Comment: .*Template$/m);
  assert.deepEqual(read("ass", text).notices, ["left out events without text or duration (line 13)"]);
});

Deno.test("TEXT-11 a cue of bare markup does not spoil a WebM file", () => {
  const texts = {
    srt: SRT.replace("42", "{\\an8}<font color=red></font>"),
    vtt: VTT.replace("42", "<c.red></c>"),
    ass: ASS.replace("42", "{\\an8}"),
  };
  for (const [format, content] of Object.entries(texts)) {
    const { text, cues, notices } = read(format, content);
    const path = saved(`clean.${format}`, text);
    ffmpeg("-i", [path, `${path}.webm`]);
    assert.deepEqual([cues, notices.length, ffprobe(`${path}.webm`, "-show_packets").packets.length], [2, 1, 2]);
  }
});

Deno.test("TEXT-12 a cue that cannot be read is an error with its line", () => {
  const timing = "00:00:03,000 --> 00:00:04,250";
  const broken = ["00:00:O3,000 --> 00:00:04,250", "00:00:03,000 -->", "00:00:03,000 00:00:04,250", `-${timing}`];
  for (const line of broken) assert.throws(() => read("srt", SRT.replace(timing, line)), /in\.srt: line 7: expected/);
  assert.throws(() => read("srt", SRT.replace("04,250", "02,000")), /line 7: the cue ends at 00:00:02,000, before/);
  assert.throws(() => read("srt", SRT.replace(`${timing}\n`, "")), /line 6: expected this cue's times/);
  assert.throws(() => read("srt", `${SRT}\n4\n00:00:0`), /line 14: expected this cue's times/);
  assert.throws(() => read("srt", SRT.replace("Ende", "ü".repeat(2100))), /line 11: .*4095 bytes/);
  assert.throws(() => read("ass", ASS.replace("0:00:03.00", "soon")), /line 11: expected a time/);
  assert.throws(() => read("ass", `${ASS}Dialogue: 0,0:00:07.00`), /line 13: expected the 10 fields/);
  assert.throws(() => read("ass", ASS.replace("Dialogue", "Dialog")), /line 10: expected "Dialogue:"/);
});

Deno.test("TEXT-12 a file without subtitles of its format is refused", () => {
  for (const [format, text] of [["srt", ""], ["srt", ASS], ["vtt", "<html>"], ["ass", SRT]]) {
    assert.throws(() => read(format, text), /the file contains no (SRT|VTT|ASS) subtitles/);
  }
  assert.equal(read("vtt", "WEBVTT\n").cues, 0);
});
