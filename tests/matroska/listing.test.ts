import assert from "node:assert/strict";
import { listElements } from "../../src/matroska/listing.ts";
import { elementEntries } from "../../src/ui/element-text.ts";
import { PROGRAM, sandbox } from "../support/cli.ts";
import { layoutOf } from "../support/matroska-layout.ts";
import { byFfmpeg, copyOf, fileOf, PICTURE, plainFile, richFile } from "../support/matroska.ts";
import { tool, tryTool } from "../support/tools.ts";

function listed(path, all, warn = assert.fail) {
  const detail = { positions: true, sizes: true, checksums: true, hexdump: "start" };
  return [...listElements(path, all, warn)].flatMap((each) => [...elementEntries(each, detail)]).map(({ record }) =>
    record
  );
}
const topLevel = (records) => records.filter(({ depth }) => depth === 1).map(({ name }) => name);

Deno.test("EDIT-12 positions, sizes and checksums are mkvinfo's", () => {
  for (const path of [plainFile(), richFile()]) {
    const records = listed(path, true);
    const theirs = tool("mkvinfo", ["-a", "-P", "-z", "--checksum", path]).split("\n");
    const isFrame = (line) => /\+ Frame /.test(line);
    assert.deepEqual(
      records.filter(({ name }) => name !== "Frame" && name !== "CRC-32").map(({ position, size }) =>
        `${position} ${size}`
      ),
      theirs.filter((line) => line && !isFrame(line)).map((line) =>
        / at (\d+) size (\d+)/.exec(line).slice(1).join(" ")
      ),
    );
    assert.deepEqual(
      records.filter(({ name }) => name === "Frame").map(({ adler32 }) => adler32),
      theirs.filter(isFrame).map((line) => /0x[0-9a-f]{8}/.exec(line)[0]),
    );
  }
});

Deno.test("EDIT-12 tracks behind the clusters show without the clusters' content", () => {
  const path = copyOf(plainFile());
  const name = "x".repeat(900);
  tool("mkvpropedit", [path, "-e", "track:1", "-s", `name=${name}`]);
  const records = listed(path, false);
  assert.ok(topLevel(records).indexOf("Tracks") > topLevel(records).indexOf("Cluster"));
  assert.equal(records.find((record) => record.name === "Name").value, name);
  assert.deepEqual(records.filter((record) => /^(SimpleBlock|CuePoint|Seek)$/.test(record.name)), []);
});

Deno.test("EDIT-12 clusters of unknown size are listed side by side", () => {
  const path = byFfmpeg(PICTURE, "-g 5 -cluster_time_limit 400 -live 1");
  const { data, elements } = layoutOf(path);
  const clusters = elements.filter(({ name }) => name === "Cluster");
  for (const { start, body } of clusters) data.fill(0xff, start + 4, body)[start + 4] = 0xff >> (body - start - 5);
  const records = listed(fileOf(data), true, () => {});
  assert.ok(clusters.length > 1);
  assert.deepEqual(records.filter(({ name }) => name === "Cluster").map(({ size }) => size), clusters.map(() => null));
  assert.equal(records.filter(({ name }) => name === "Frame").length, 20);
});

Deno.test("EDIT-12 damage gives a warning and what can still be found", () => {
  const { data, elements } = layoutOf(plainFile());
  const { body } = elements.find(({ name }) => name === "Cluster");
  const warnings = [];
  const cut = listed(fileOf(data.subarray(0, body + 100)), true, (text) => warnings.push(text));
  assert.equal(topLevel(cut).at(-1), "Cluster");
  assert.match(warnings[0], /truncated/);
  const holed = listed(fileOf(data.fill(0, body, body + 50)), true, (text) => warnings.push(text));
  assert.equal(topLevel(holed).at(-1), "Cues");
  assert.equal(warnings.at(-1), `there is no valid element at byte ${body}`);
});

Deno.test("EDIT-12 a summary has mkvinfo's frames, and a closed pipe ends the listing quietly", async () => {
  const box = sandbox({ "a.mkv": richFile() });
  const { records } = await box.expect(0, "inspect --elements --summary --checksums --json a.mkv");
  const theirs = [...tool("mkvinfo", ["-s", richFile()]).matchAll(/track (\d), .*size (\d+), adler (\w+)/g)];
  assert.deepEqual(
    records.filter(({ name }) => name === "Frame").map(({ track, bytes, adler32 }) => `${track} ${bytes} ${adler32}`),
    theirs.map((match) => match.slice(1).join(" ")),
  );
  const script = '"$0" inspect --elements --full-hexdump "$1" | head -n 1';
  const long = byFfmpeg(PICTURE, "-c:v rawvideo -pix_fmt yuv420p");
  const piped = tryTool("sh", ["-c", script, PROGRAM, long], { env: box.env });
  assert.match(piped.stdout, /^[^\n]*EBML[^\n]*\n$/);
  assert.equal(piped.stderr, "");
});
