import assert from "node:assert/strict";
import { de } from "../../src/ui/catalogs/de.ts";
import { en } from "../../src/ui/catalogs/en.ts";

Deno.test("SHELL-10 German has English's keys, each with the same placeholders", () => {
  const placeholders = (catalog) =>
    Object.fromEntries(Object.entries(catalog).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort() ?? []]));
  assert.deepEqual(placeholders(de), placeholders(en));
});
