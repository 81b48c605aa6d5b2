import assert from "node:assert/strict";
import { readChapterFile } from "../../../src/formats/mkvtoolnix/chapters.ts";
import { readTagFile } from "../../../src/formats/mkvtoolnix/tags.ts";
import { encoded, saved } from "../../support/saved.ts";

const node = (name, ...content) => ({ name, content: typeof content[0] === "string" ? content[0] : content });
const chapter = (start, name) =>
  node("ChapterAtom", node("ChapterTimeStart", start), node("ChapterDisplay", node("ChapterString", name)));
const EDITIONS = [node("EditionEntry", chapter("102500000000", "Crème brûlée"))];

const atom = (inner) => `<Chapters>\n<EditionEntry>\n<ChapterAtom>\n${inner}\n</ChapterAtom></EditionEntry></Chapters>`;
const START = "<ChapterTimeStart>00:01:42.5</ChapterTimeStart>";
const CHAPTERS = atom(`${START}<ChapterDisplay><ChapterString>Crème brûlée</ChapterString></ChapterDisplay>`);
const tag = (inner) => `<Tags>\n<Tag>\n<Simple><Name> DISH </Name>\n${inner}</Simple></Tag></Tags>`;

const savedForms = (text) => [
  text,
  `\ufeff${text}`,
  text.replaceAll("\n", "\r\n"),
  encoded(text, "UTF-16"),
  encoded(text, "UTF-16BE"),
];
const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?>\n${text}`;
const xmlForms = (text) => [
  ...savedForms(declared("UTF-8", text)),
  encoded(declared("ISO-8859-1", text), "ISO-8859-1"),
  declared("ISO-8859-1", text),
  declared("UTF-16", text),
  `\n${declared("UTF-8", `<!DOCTYPE Chapters SYSTEM "absent.dtd">\n<!-- note -->${text}`)}`,
];

Deno.test("EDIT-10 chapter files read the same however they were saved", () => {
  const simple = "CHAPTER01=00:01:42,5\n\nCHAPTER01NAME=Crème brûlée \n";
  for (const form of [...xmlForms(CHAPTERS), ...savedForms(simple)]) {
    assert.deepEqual(readChapterFile(saved("c", form), { notice: assert.fail }), EDITIONS);
  }
  const notices = [];
  const legacy = saved("c", encoded(simple, "CP1252"));
  assert.deepEqual(readChapterFile(legacy, { notice: (text) => notices.push(text) }), EDITIONS);
  assert.match(notices.join(), /read as windows-1252, which is a guess/);
});

Deno.test("EDIT-10 tag files read the same however they were saved", () => {
  const expected = [node("Tag", node("Simple", node("Name", "DISH"), node("String", "Crème <&>")))];
  for (const form of xmlForms(tag("<String>\n  Crème <![CDATA[<&]]>&gt;\n</String>"))) {
    assert.deepEqual(readTagFile(saved("t", form), { notice: assert.fail }), expected);
  }
});

Deno.test("EDIT-10 simple chapters are put in order, and named where they are not", () => {
  const editions = readChapterFile(saved("c", "CHAPTER1=0:0:2.0\nCHAPTER2=00:00:01.000\nCHAPTER2NAME=First"));
  assert.deepEqual(editions, [
    node("EditionEntry", chapter("1000000000", "First"), chapter("2000000000", "Chapter 02")),
  ]);
});

Deno.test("EDIT-11 a malformed file is reported with its line", () => {
  const faults = [
    [readChapterFile, "CHAPTER01=00:00:00.000\nCHAPTER01NAME=A\nCHAPTER02=00:61:00.000", /line 3: expected a time/],
    [readChapterFile, "\nCHAPTER01NAME=A", /line 2: this name has no start time before it/],
    [readChapterFile, "00:00 Intro", /line 1: expected CHAPTER01=/],
    [readChapterFile, " \n", /the file is empty/],
    [
      readChapterFile,
      atom("<ChapterTimeStart>5</ChapterTimeStart>"),
      /line 4: <ChapterTimeStart> should contain a time/,
    ],
    [readChapterFile, atom(`${START}\n${START}`), /line 5: <ChapterAtom> has a second <ChapterTimeStart>/],
    [readChapterFile, atom(""), /line 3: <ChapterAtom> is missing <ChapterTimeStart>/],
    [readChapterFile, atom(`${START}<constructor/>`), /line 4: <constructor> does not belong in <ChapterAtom>/],
    [readChapterFile, atom(`${START}<ChapterTimeEnd>00:01</ChapterTimeEnd>`), /line 3: the chapter ends before/],
    [readChapterFile, tag(""), /line 1: expected <Chapters>, found <Tags>/],
    [readTagFile, tag("<String>a & b</String>"), /line 4: /],
    [readTagFile, tag("<String>a</Strong>"), /line 4: missing end tag/],
    [readTagFile, tag("<TagLanguage>xx</TagLanguage>"), /line 4: <TagLanguage> should contain a language/],
    [readTagFile, encoded(declared("UTF-8", tag("<String>é</String>")), "CP1252"), /line 5 is not valid utf-8/],
  ];
  for (const [read, content, message] of faults) assert.throws(() => read(saved("f", content)), message);
});

Deno.test("EDIT-11 a file loads no other file", () => {
  const other = saved("other", "content");
  const doctype = `<!DOCTYPE Tags [<!ENTITY other SYSTEM "file://${other}">]>`;
  assert.throws(() => readTagFile(saved("t", doctype + tag("<String>&other;</String>"))), /line 4: named entity isn't/);
  assert.throws(
    () => readTagFile(saved("t", tag(`<Binary>@${other}</Binary>`))),
    /line 4: <Binary> should contain Base64/,
  );
});

Deno.test("EDIT-11 nesting, elements and size are limited", () => {
  const nested = (depth) => tag("<Simple><Name>A</Name>".repeat(depth) + "</Simple>".repeat(depth));
  assert.equal(readTagFile(saved("t", nested(28))).length, 1);
  for (const depth of [29, 24_000]) assert.throws(() => readTagFile(saved("t", nested(depth))), /more than 32 deep/);
  const many = tag("<Simple><Name>A</Name></Simple>".repeat(25_000));
  assert.throws(() => readTagFile(saved("t", many)), /more than 50000 elements/);
  assert.throws(() => readTagFile(saved("t", " ".repeat(17 << 20))), /larger than 16 MiB/);
});
