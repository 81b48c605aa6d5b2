import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { MAX_TEXT_BYTES } from "../../../src/formats/text/bytes.ts";
import { checkEncoding } from "../../../src/formats/text/encoding.ts";
import { decodeText, readTextFile } from "../../../src/formats/text/text.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { encoded, saved } from "../../support/saved.ts";

const srt = (...texts) => texts.map((text, i) => `${i + 1}\n00:00:0${i},000 --> 00:00:0${i},900\n${text}\n`).join("\n");
const TEXT = srt("Grüße, 世界 🌊");

Deno.test("TEXT-1 a byte order mark beats a given encoding", () => {
  for (const encoding of ["utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"]) {
    const bytes = encoded(`\ufeff${TEXT}`, encoding);
    assert.deepEqual(decodeText(bytes, { encoding: "cp1252" }), { text: TEXT, encoding, guessed: false });
  }
});

Deno.test("TEXT-1 a given encoding beats detection", () => {
  const decoded = decodeText(encoded("Привет", "cp1251"), { encoding: "latin1" });
  assert.deepEqual(decoded, { text: "Ïðèâåò", encoding: "windows-1252", guessed: false });
});

Deno.test("TEXT-1 UTF-8 and UTF-16 need no mark", () => {
  for (const encoding of ["utf-8", "utf-16le", "utf-16be"]) {
    assert.deepEqual(decodeText(encoded(TEXT, encoding), { language: "ru" }), { text: TEXT, encoding, guessed: false });
  }
  assert.equal(decodeText(encoded(TEXT, "utf-16be"), { encoding: "utf16" }).text, TEXT);
});

const SHORT = [
  ["de", "cp1252", "Schöne Grüße!", "Wir müssen zurück."],
  ["fr", "cp1252", "Où est le café ?", "Ça dépend de l’été…"],
  ["es", "cp1252", "¿Qué pasó, señor?", "¡Adiós!"],
  ["it", "cp1252", "Lui è qui.", "La città è più bella così."],
  ["pt-BR", "cp1252", "Não, você está louco.", "É a estação."],
  ["en", "cp1252", "It’s £5.", "“Café”, he said…"],
  ["pl", "cp1250", "Dzień dobry.", "Gdzie są łodzie? Już idę."],
  ["cs", "cp1250", "Děkuji, příteli.", "Už je večer."],
  ["hu", "cp1250", "Ő az első.", "Gyönyörű idő van."],
  ["ru", "cp1251", "Привет!", "Где лодка?"],
  ["ru", "koi8-r", "Привет, где ты?", "Лодка уже ушла."],
  ["uk", "cp1251", "Дякую.", "Де її човен?"],
  ["el", "cp1253", "Καλημέρα.", "Πού είναι το πλοίο;"],
  ["tr", "cp1254", "Teşekkürler.", "Işığı aç, değil mi?"],
  ["he", "cp1255", "שלום.", "איפה הסירה שלך?"],
  ["ar", "cp1256", "مرحبا.", "أين القارب؟"],
  ["ja", "shift_jis", "こんにちは", "船はどこですか？"],
  ["ja", "shift_jis", "東京駅", "三年後"],
  ["zh", "gbk", "你好。", "船在哪里？"],
  ["zh-Hant", "big5", "你好。", "船在哪裡？"],
  ["ko", "euc-kr", "안녕하세요.", "배는 어디에 있어요?"],
];

Deno.test("TEXT-2 one short cue is read right when its language is known", () => {
  for (const [language, encoding, line] of SHORT) {
    const { text, guessed } = decodeText(encoded(srt(line), encoding), { language });
    assert.deepEqual({ text, guessed }, { text: srt(line), guessed: true });
  }
});

Deno.test("TEXT-2 two short cues are read right without a language", () => {
  for (const [, encoding, ...lines] of SHORT) {
    assert.equal(decodeText(encoded(srt(...lines), encoding)).text, srt(...lines));
  }
});

Deno.test("TEXT-2 clear evidence beats a wrong language", () => {
  const text = srt("Привет, как дела?", "Где наша лодка?");
  assert.equal(decodeText(encoded(text, "cp1251"), { language: "de" }).text, text);
});

Deno.test("TEXT-3 bytes that do not fit the encoding are refused with their line", () => {
  const options = { encoding: "utf8", path: "a.srt" };
  assert.throws(() => decodeText(encoded(srt("Grüße"), "cp1252"), options), /a\.srt: line 3 is not valid utf-8/);
  assert.throws(() => decodeText(encoded("\ufeffa\nbc", "utf-16le").slice(0, -1)), /line 2 is not valid utf-16le/);
  assert.throws(() => decodeText(encoded("\ufeffa\nbc", "utf-32be").slice(0, -1)), /line 2 is not valid utf-32be/);
});

Deno.test("TEXT-3 UTF-8 with one stray byte is not taken for a code page", () => {
  const bytes = Buffer.concat([Buffer.from("Grüße\nSchön\nCaf"), Buffer.from([0xe9])]);
  assert.throws(() => decodeText(bytes), /line 3 is not valid utf-8/);
});

Deno.test("TEXT-4 line ends become LF, and padding and inner marks go", () => {
  assert.equal(decodeText(Buffer.from("a\r\nb\rc\r\r\n\ufeffd\n\x1a\0\0")).text, "a\nb\nc\nd\n");
});

Deno.test("TEXT-5 encodings are known by their common spellings", () => {
  const names = {
    "windows-1252": ["cp1252", "CP-1252", "latin1", "Latin-1", "ISO8859-1", "1252"],
    "iso-8859-2": ["latin2", "iso_8859_2"],
    shift_jis: ["sjis", "Shift-JIS", "cp932"],
    gbk: ["GB2312", "cp936"],
    "utf-8": ["utf8", "UTF-8", "utf-8-sig"],
    "utf-16be": ["UTF16-BE"],
    "koi8-r": ["koi8r"],
  };
  for (const [standard, spellings] of Object.entries(names)) {
    for (const spelling of spellings) assert.equal(checkEncoding(spelling), standard);
  }
});

Deno.test("TEXT-5 an unknown encoding is refused", () => {
  for (const name of ["klingon", "", "utf-16x", "cp1259"]) {
    assert.throws(() => checkEncoding(name), /unknown text encoding/);
  }
});

Deno.test("TEXT-6 a missing file, a folder and binary data each get their reason", () => {
  assert.throws(() => readTextFile(`${scratchFolder()}/a.srt`), /a\.srt: cannot read the file: no such file/);
  assert.throws(() => readTextFile(scratchFolder()), /the path is a folder/);
  const noise = Uint8Array.from({ length: 3000 }, (_, index) => index * 37 % 251);
  assert.throws(() => readTextFile(saved("a.srt", noise)), /a\.srt: the file contains binary data/);
  assert.throws(() => readTextFile(saved("a.srt", new Uint8Array(100))), /a\.srt: the file contains binary data/);
});

Deno.test("TEXT-6 a file over the limit is refused", () => {
  const path = saved("a.srt", "");
  Deno.truncateSync(path, MAX_TEXT_BYTES + 1);
  assert.throws(() => readTextFile(path), /larger than 64 MiB/);
});
