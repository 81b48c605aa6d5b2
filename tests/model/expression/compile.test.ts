import assert from "node:assert/strict";
import { FfxError } from "../../../src/model/error.ts";
import { compileExpression } from "../../../src/model/expression/compile.ts";

Deno.test("MATCH-1 Python's spellings match what they match in Python", () => {
  const cases = [
    [String.raw`(?i)\Aharbor\Z`, "HARBOR", "a harbor"],
    [String.raw`(?P<gap>[._])x(?P=gap)`, ".x.", ".x_"],
    [String.raw`a\-b\_c\ d\#\&\'\/`, "a-b_c d#&'/", "a-b"],
    [String.raw`^[\w-.]+$`, "a-b.c", "a b"],
    [String.raw`^[a\-z\_]+$`, "a-z_", "b"],
    [String.raw`^[]x]+$`, "]x", "y"],
    [String.raw`^a{,2}$`, "aa", "aaa"],
    [String.raw`\[Group] {tv}(?#a remark)`, "[group] {TV}", "group"],
    [String.raw`^\w+\.[\w]+$`, "Größe.港", "a b.c"],
    [String.raw`\bÜber\b`, "x über y", "drüber"],
    [String.raw`\\A[(?P<]`, "\\aP", "P"],
    ["Mo\u0308we", "MÖWE", "Mowe"],
  ];
  for (const [regex, yes, no] of cases) {
    assert.deepEqual([yes, no].map((name) => compileExpression(regex).test(name)), [true, false], regex);
  }
  assert.equal(compileExpression(String.raw`e(?P<episode>\d+)`).exec("E07").groups.episode, "07");
});

Deno.test("MATCH-1 an invalid expression is refused with the cause", () => {
  const cases = [["(a", /unterminated group/], ["[a", /character class/], ["*.mkv", /nothing to repeat/], [
    "a\\",
    /end of pattern/,
  ], ["\\q", /invalid escape/]];
  for (const [regex, cause] of cases) {
    assert.throws(
      () => compileExpression(regex),
      (error) => error instanceof FfxError && error.message.includes(regex) && cause.test(error.message),
      regex,
    );
  }
});
