import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "./cli.ts";
import { listFiles } from "./scratch.ts";

const RELEASE = join(ROOT, "tests/fixtures/0.1.0");
export const fixture = (name) => join(RELEASE, name);
export const json = (name) => JSON.parse(Deno.readTextFileSync(fixture(name)));
export const filesOf = (folder) =>
  Object.fromEntries(listFiles(fixture(folder)).map((name) => [name, fixture(`${folder}/${name}`)]));

/** Objects may gain keys. A value written as `<number>` or `<string>` may be any of that type. */
export function assertKept(actual, promised, place) {
  if (/^<(number|string)>$/.test(promised)) return assert.equal(`<${typeof actual}>`, promised, place);
  if (typeof promised !== "object" || promised === null) return assert.equal(actual, promised, place);
  if (Array.isArray(promised)) assert.equal(actual?.length, promised.length, place);
  for (const [key, value] of Object.entries(promised)) assertKept(actual?.[key], value, `${place}.${key}`);
}
