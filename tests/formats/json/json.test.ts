import assert from "node:assert/strict";
import * as v from "valibot";
import { parseJson, readJsonFile } from "../../../src/formats/json/json.ts";
import { encoded, saved } from "../../support/saved.ts";

const Pattern = v.object({ regex: v.string(), quality: v.nullish(v.pipe(v.number(), v.integer())) });
const Shows = v.object({ shows: v.array(v.object({ name: v.string(), patterns: v.optional(v.array(Pattern)) })) });

function reason(text, schema = Shows) {
  try {
    parseJson(text, schema, "rules.json");
  } catch (error) {
    assert.equal(error.path, "rules.json");
    return error.reason;
  }
  assert.fail("accepted");
}

Deno.test("TEXT-7 JSON with a mark, in UTF-16 or with CRLF reads like clean JSON", () => {
  const text = '{\r\n"shows": [{"name": "Küste"}]\r\n}\r\n';
  for (const encoding of ["utf-8", "utf-16le", "utf-16be"]) {
    for (const mark of ["", "\ufeff"]) {
      const path = saved("rules.json", encoded(mark + text, encoding));
      assert.deepEqual(readJsonFile(path, Shows), { shows: [{ name: "Küste" }] });
    }
  }
});

Deno.test("TEXT-7 JSON in a code page is refused with its line", () => {
  const path = saved("rules.json", encoded('{\n"shows": [{"name": "Küste"}]}', "cp1252"));
  assert.throws(() => readJsonFile(path, Shows), /line 2 is not valid utf-8; save the file as UTF-8/);
});

Deno.test("TEXT-8 a syntax error has its line, its column and what was expected", () => {
  assert.equal(reason('{\r\n  "a": 1\r\n  "b": 2}'), "line 3, column 3: expected a comma");
  assert.match(reason('{"a": 1,}'), /^line 1, column 9: expected a key/);
  assert.match(reason('{"a": "^\\d+"}'), /^line 1, column 7: a backslash/);
  assert.match(reason("{“a”: 1}"), /^line 1, column 2: .*straight double quotes/);
  assert.equal(reason("// rules\n{}"), "line 1, column 1: JSON has no comments");
  assert.equal(reason('{"a": [1'), "line 1, column 9: expected a closing ]");
  assert.equal(reason(" \n"), "the file is empty");
});

Deno.test("TEXT-8 a wrong value has its key path", () => {
  const rules = (pattern) => `{"shows": [{"name": "A", "patterns": [{"regex": "a"},\n${pattern}]}]}`;
  const place = (column) => `line 2, column ${column}, shows[0].patterns[1]`;
  assert.equal(reason(rules('{"regex": 5}')), `${place(11)}.regex: expected text in double quotes, found 5`);
  assert.equal(
    reason(rules('{"quality": 1.5, "regex": ""}')),
    `${place(13)}.quality: expected a whole number, found 1.5`,
  );
  assert.equal(reason(rules("{}")), `${place(1)}: the key "regex" is missing`);
  assert.equal(reason(rules('{"regx": "a"}')), `${place(10)}.regx: unknown key; did you mean "regex"?`);
  assert.equal(reason(rules("[]")), `${place(1)}: expected an object, found a list`);
});

Deno.test("TEXT-8 a strict schema's unknown key is an error with a suggestion", () => {
  const schema = v.strictObject({ name: v.optional(v.string()) });
  assert.equal(reason('{"nme": ""}', schema), 'line 1, column 9, nme: unknown key; did you mean "name"?');
});

Deno.test("TEXT-8 a quoted value stays on one line", () => {
  assert.match(reason('{"shows": "a\\nb\\u001b"}'), /found "a\\nb\\u001b"$/);
});

Deno.test("TEXT-9 a repeated key is refused", () => {
  assert.equal(reason('{"shows": [],\n"shows": []}'), 'line 2, column 1: the key "shows" appears twice');
});

Deno.test("TEXT-9 nesting ends at 64 levels", () => {
  assert.equal(parseJson("[".repeat(64) + "]".repeat(64), v.unknown(), "a.json").length, 1);
  assert.equal(reason("[".repeat(100_000)), "line 1, column 65: nested deeper than 64 levels");
});
