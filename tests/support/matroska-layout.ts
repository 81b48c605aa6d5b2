/** A Matroska layout checker that shares no code with src/matroska. */

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";

const NAMES = {
  "1a45dfa3": "EBML",
  "18538067": "Segment",
  "114d9b74": "SeekHead",
  "1549a966": "Info",
  "1654ae6b": "Tracks",
  "1f43b675": "Cluster",
  "1c53bb6b": "Cues",
  "1043a770": "Chapters",
  "1941a469": "Attachments",
  "1254c367": "Tags",
  "ec": "Void",
};

function elementAt(data, start) {
  const widthAt = (at) => 9 - data[at].toString(2).length;
  const idEnd = start + widthAt(start);
  const width = widthAt(idEnd);
  const body = idEnd + width;
  const marker = 1n << BigInt(7 * width);
  const size = BigInt(`0x${data.toString("hex", idEnd, body)}`) - marker;
  const id = data.toString("hex", start, idEnd);
  return { id, name: NAMES[id] ?? id, start, body, end: size === marker - 1n ? null : body + Number(size) };
}

function childrenOf(data, parent) {
  const children = [];
  for (let at = parent.body; at < parent.end; at = children.at(-1).end) {
    const child = elementAt(data, at);
    child.end ??= endOfUnsized(data, child, parent.end);
    assert.ok(child.end <= parent.end, `${child.name} at ${at} overruns its parent`);
    children.push(child);
  }
  return children;
}

function endOfUnsized(data, cluster, limit) {
  let at = cluster.body;
  while (at < limit && elementAt(data, at).id.length < 8) at = elementAt(data, at).end;
  return at;
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** The file's bytes, its Segment, and the Segment's children as `{name, start, body, end}`. */
export function layoutOf(path) {
  const data = Buffer.from(Deno.readFileSync(path));
  const segment = elementAt(data, elementAt(data, 0).end);
  segment.end ??= data.length;
  return { data, segment, elements: childrenOf(data, segment) };
}

/** The top-level elements' names, without Voids and with each run of clusters as one. */
export function outline(path) {
  const names = layoutOf(path).elements.map(({ name }) => name).filter((name) => name !== "Void");
  return names.filter((name, i) => name !== "Cluster" || names[i - 1] !== name).join(" ");
}

/** Checks sizes, CRC-32s, the SeekHeads, the cues and the place of Info and Tracks. Gives the names that have a CRC-32. */
export function assertSoundLayout(path) {
  const { data, segment, elements } = layoutOf(path);
  assert.equal(segment.end, data.length, "the Segment ends with the file");
  const all = (name) => elements.filter((element) => element.name === name);
  const below = (parent, id) => childrenOf(data, parent).filter((child) => child.id === id);
  const hex = (parent, id) => below(parent, id).map(({ body, end }) => data.toString("hex", body, end))[0];
  const number = (parent, id) => parseInt(hex(parent, id), 16);
  const target = (parent, id) => elements.find(({ start }) => start === segment.body + number(parent, id));

  const checked = elements.filter((it) => it.id.length === 8 && data[it.body] === 0xbf);
  for (const { name, body, end } of checked) {
    assert.equal(data.readUInt32LE(body + 2), crc32(data.subarray(body + 6, end)), `the CRC-32 of ${name}`);
  }

  const listed = all("SeekHead").map((seekHead) =>
    below(seekHead, "4dbb").map((seek) => {
      assert.equal(target(seek, "53ac")?.id, hex(seek, "53ab"), "a SeekHead entry leads to its element");
      return target(seek, "53ac");
    })
  );
  for (const element of listed.length > 0 ? elements.slice(1) : []) {
    if (element.name === "Void" || element.name === "Cluster") continue;
    assert.ok(listed[0].includes(element), `the first SeekHead lists ${element.name}`);
  }

  for (const point of all("Cues").flatMap((cues) => below(cues, "bb"))) {
    for (const positions of below(point, "b7")) {
      const cluster = target(positions, "f1");
      assert.equal(cluster?.name, "Cluster", "a cue leads to a cluster");
      if (hex(positions, "f0") === undefined) continue;
      const holder = childrenOf(data, cluster).find(({ start }) => start === cluster.body + number(positions, "f0"));
      const block = holder.id === "a0" ? below(holder, "a1")[0] : holder;
      assert.equal(data[block.body] & 0x7f, number(positions, "f7"), "a cue leads to a block of its track");
      assert.equal(number(cluster, "e7") + data.readInt16BE(block.body + 1), number(point, "b3"), "and of its time");
    }
  }

  for (const name of ["Info", "Tracks"]) {
    assert.ok(all(name)[0].start < (all("Cluster")[0]?.start ?? Infinity), `${name} is ahead of the clusters`);
  }
  return checked.map(({ name }) => name);
}
