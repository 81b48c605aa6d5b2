import assert from "node:assert/strict";
import { homedir } from "node:os";
import fc from "fast-check";
import { escapeWord, splitWords } from "../../src/repl/words.ts";

Deno.test("SHELL-2 quotes keep an expression as it is, and only a bare ~ is expanded", () => {
  const cases = [
    [String.raw`a '^x\.(S\d+)\\$' "\d \" \\" b\ c ''`, ["a", "^x\\.(S\\d+)\\\\$", '\\d " \\', "b c", ""]],
    [`$HOME *.mkv a|b;c > $'x' "it's"`, ["$HOME", "*.mkv", "a|b;c", ">", "$x", "it's"]],
    ["a#b '#c' # it's a comment", ["a#b", "#c"]],
    ["~/tv '~/tv' ~x", [`${homedir()}/tv`, "~/tv", "~x"]],
  ];
  for (const [line, words] of cases) assert.deepEqual(splitWords(line), words);
});

Deno.test("SHELL-2 an open quote or a last backslash is refused", () => {
  assert.throws(() => splitWords("inspect it's.mkv"), /the quote ' is not closed/);
  assert.throws(() => splitWords('inspect "a\\"'), /the quote " is not closed/);
  assert.throws(() => splitWords("inspect \\"), /ends in a backslash/);
});

Deno.test("SHELL-3 a completed name reads back as itself, in any quote", () => {
  const names = fc.string({ unit: fc.constantFrom(..."a '\"\\#$~日　"), minLength: 1 });
  const readsBack = (name, quote) =>
    assert.deepEqual(splitWords(`${quote ?? ""}${escapeWord(name, quote)}${quote ?? ""}`), [name]);
  fc.assert(fc.property(names, fc.constantFrom(null, "'", '"'), readsBack), { seed: 1, numRuns: 500 });
});
