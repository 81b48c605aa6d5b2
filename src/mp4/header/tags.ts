/** The file's tags and cover images, under the names that ffprobe gives them. */
import type { Buffer } from "node:buffer";
import type { Box } from "../boxes.ts";
import { type BoxReader, expect, find, isMacLanguage, only, textIn, unpackLanguage } from "./box-reader.ts";

export interface FileTags {
  readonly tags: Record<string, string>;
  /** The codec of each cover image. */
  readonly covers: string[];
}

const table = (pairs: string): Map<string, string> =>
  new Map(pairs.split(/\s+/).map((pair) => pair.split("=") as [string, string]));

const TEXTS = table(`©nam=title ©too=encoder ©swr=encoder ©enc=encoder ©cmt=comment ©day=date ©gen=genre ©ART=artist
  aART=album_artist ©alb=album ©wrt=composer ©grp=grouping ©lyr=lyrics cprt=copyright ©cpy=copyright desc=description
  ldes=synopsis keyw=keywords tvsh=show tvnn=network tven=episode_id sonm=sort_name sosn=sort_show soar=sort_artist
  soaa=sort_album_artist soal=sort_album purd=purchase_date ©xyz=location ©mak=make ©mod=model`);
/** ffmpeg keeps only the last byte of each. */
const NUMBERS = table("stik=media_type hdvd=hd_video rtng=rating pgap=gapless_playback cpil=compilation");
const WIDE_NUMBERS = table("tvsn=season_number tves=episode_sort");
const PAIRS = table("trkn=track disk=disc");
const IGNORED = new Set("free skip hdlr keys chpl XMP_ Xtra cnID atID plID geID sfID cmID tmpo".split(" "));
const COVER_CODECS = new Map([[13, "mjpeg"], [14, "png"]]);
const [UTF8, FLOAT] = [1, 23];

/** Adds what a `udta` or `meta` box holds. */
export async function readTags(reader: BoxReader, parent: Box, found: FileTags): Promise<void> {
  if (parent.type === "meta") return await readItemList(reader, parent, found);
  for (const box of await reader.children(parent)) {
    if (box.type === "meta") await readItemList(reader, box, found);
    else if (box.type === "loci") readLocation(await reader.body(box), found);
    else if (!IGNORED.has(box.type)) readQuickTimeText(box.type, await reader.body(box), found);
  }
}

function setWithLanguage({ tags }: FileTags, name: string, code: number, value: string): void {
  const language = unpackLanguage(code);
  tags[name] = value;
  if (language !== "und") tags[`${name}-${language}`] = value;
}

function readQuickTimeText(type: string, body: Buffer, found: FileTags): void {
  const [name, length, language] = [TEXTS.get(type), body.readUInt16BE(0), body.readUInt16BE(2)];
  expect(name && length > 0 && length + 4 <= body.length, "a tag is not known");
  const value = textIn(body, 4, 4 + length);
  expect(!isMacLanguage(language) || !/[^ -~]/.test(value), "a tag is in a Macintosh character set");
  setWithLanguage(found, name, language, value);
}

/** The place in 3GPP's form, which ffprobe writes as ISO 6709. */
function readLocation(body: Buffer, found: FileTags): void {
  expect(body.readUInt8(6) === 0 && body.readInt32BE(16) === 0, "a location has a name or an altitude");
  const degrees = (at: number, width: number): string => {
    const value = body.readInt32BE(at) / 65_536;
    return (value < 0 ? "-" : "+") + Math.abs(Math.fround(value)).toFixed(4).padStart(width, "0");
  };
  setWithLanguage(found, "location", body.readUInt16BE(4), `${degrees(12, 7)}${degrees(8, 8)}/`);
}

async function readItemList(reader: BoxReader, meta: Box, found: FileTags): Promise<void> {
  // In MP4, but not in QuickTime, `meta` starts with a version.
  const boxes = await reader.children(meta, (await reader.body(meta, 4)).readUInt32BE() === 0 ? 4 : 0);
  const [list, keyList] = [find(boxes, "ilst"), find(boxes, "keys")];
  const keys: string[] = [];
  for (const key of keyList ? await reader.children(keyList, 8) : []) keys.push(textIn(await reader.body(key)));
  for (const item of list ? await reader.children(list) : []) {
    if (IGNORED.has(item.type)) continue;
    const parts = await reader.children(item);
    const data = await reader.body(only(parts, "data"), item.type === "covr" ? 8 : Infinity);
    const [kind, value] = [data.readUInt32BE(0), data.subarray(8)];
    if (item.type === "covr") {
      expect(COVER_CODECS.has(kind), "a cover's format is not known");
      found.covers.push(COVER_CODECS.get(kind)!);
      continue;
    }
    const keyed = item.type.startsWith("\0\0\0") ? keys[item.type.charCodeAt(3) - 1] : undefined;
    const custom = item.type === "----" ? textIn(await reader.body(only(parts, "name")), 4) : undefined;
    const [name, text] = itemTag(item.type, keyed ?? custom, kind, value);
    expect(name && text && name !== "cdec" && name !== "__proto__", "a tag is not known");
    found.tags[name] = text;
  }
}

function itemTag(type: string, name: string | undefined, kind: number, value: Buffer): [string?, string?] {
  if (NUMBERS.has(type)) return [NUMBERS.get(type), String(value.readUInt8(0))];
  if (WIDE_NUMBERS.has(type)) return [WIDE_NUMBERS.get(type), String(value.readUInt8(3))];
  if (PAIRS.has(type)) return [PAIRS.get(type), `${value.readInt16BE(2)}/${value.readInt16BE(4)}`.replace(/\/0$/, "")];
  if (kind === FLOAT && type !== "----") return [name, value.readFloatBE(0).toFixed(6)];
  return kind === UTF8 ? [name ?? TEXTS.get(type), textIn(value)] : [];
}
