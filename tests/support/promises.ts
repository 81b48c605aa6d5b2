import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "./cli.ts";
import { listFiles } from "./scratch.ts";

export const RELEASES = ["0.1.0", "0.2.0"];

export function fixturesOf(release) {
  const fixture = (name) => join(ROOT, "tests/fixtures", release, name);
  return {
    fixture,
    json: (name) => JSON.parse(Deno.readTextFileSync(fixture(name))),
    filesOf: (folder) =>
      Object.fromEntries(listFiles(fixture(folder)).map((name) => [name, fixture(`${folder}/${name}`)])),
  };
}

export const { fixture, json, filesOf } = fixturesOf("0.1.0");

/** Objects may gain keys. A value written as `<number>` or `<string>` may be any of that type. */
export function assertKept(actual, promised, place) {
  if (["<number>", "<string>"].includes(promised)) return assert.equal(`<${typeof actual}>`, promised, place);
  if (typeof promised !== "object" || promised === null) return assert.equal(actual, promised, place);
  if (Array.isArray(promised)) assert.equal(actual?.length, promised.length, place);
  for (const [key, value] of Object.entries(promised)) assertKept(actual?.[key], value, `${place}.${key}`);
}
