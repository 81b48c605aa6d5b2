import assert from "node:assert/strict";
import { languageOfText } from "../../../src/analyze/subtitles/language.ts";

Deno.test("TIME-9 languages that are written alike are told apart by their words, or left alone", () => {
  const texts = [
    [
      "hr",
      "Tko je bio ovdje sinoć? Nitko nije vidio što se dogodilo. Netko je ostavio vrata otvorena, a ja uopće ne znam zašto.",
    ],
    [
      "sr",
      "Šta se desilo ovde sinoć? Niko nije video gde je otišao. Neko je ostavio vrata otvorena, a ja uopšte ne znam zašto.",
    ],
    [
      null,
      "Moramo krenuti prije nego što padne mrak. Nisam znao da imaš brata. Molim te, zatvori vrata i sjedni pokraj mene.",
    ],
    [
      "id",
      "Aku tidak bisa pergi sekarang karena ibuku sedang sakit. Kamu mau menunggu di sini sampai besok pagi bersama mereka?",
    ],
    [
      "mk",
      "Ќе одиме дома утре наутро, бидејќи мајка ми е болна. Не знам каде ја остави колата, но мора да ја најдеме веднаш.",
    ],
    [
      "ja",
      "昨日の夜、鍵をどこに置いたの？あなたが持って行ったと思っていました。暗くなる前にお兄さんに電話しましょう。",
    ],
    [null, "Good morning."],
  ];
  assert.deepEqual(texts.map(([, text]) => languageOfText([text])), texts.map(([language]) => language));
});

Deno.test("TIME-9 a track in two languages gets none", () => {
  const lines = (sentence) => Array.from({ length: 30 }, (_, at) => `${sentence} ${at}`);
  const [english, german] = [
    "We should call your brother before it gets dark.",
    "Ich dachte, du hättest sie mitgenommen.",
  ].map(lines);
  assert.deepEqual([english, german, [...english, ...german]].map(languageOfText), ["en", "de", null]);
});
