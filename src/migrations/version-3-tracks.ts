/** Reads the tracks and tags of version 3. Their tables are found by foreign key. Their codes' meaning is unknown. */
import type { DatabaseSync, SQLOutputValue } from "node:sqlite";
import { FfxError } from "../model/error.ts";
import { parseLanguage } from "../model/language.ts";
import type { Tags, TrackType } from "../model/media.ts";
import type { TargetTrack } from "../model/rules/rules.ts";
import { type Child, childrenOf, columnsOf, type Row, rowsOf } from "./tables.ts";

export interface OldContent {
  readonly tags: Tags;
  readonly tracks: readonly TargetTrack[];
  /** Codecs from which the track type cannot be derived. */
  readonly unknownCodecs: readonly string[];
  /** As in `track 2: 1`, for each track with a flag code other than 0. */
  readonly flagCodes: readonly string[];
}

/** ffprobe's codec names. Attachments do not become tracks, because ffx always keeps them. */
const KINDS: readonly (readonly [TrackType | "attachment", RegExp])[] = [
  ["video", /^(h26\d|hevc|avc|vvc|av1|vp\d\w?|mpeg[-_]?[124](video)?|msmpeg4v\d|vc1|wmv\d|theora|prores|ffv1|rv\d0)$/],
  ["audio", /^(aac(_latm)?|e?ac3|ac4|dts|truehd|mlp|flac|alac|opus|vorbis|mp[123]|(ad)?pcm_\w+|wma\w+|wavpack|tta)$/],
  ["subtitle", /^(subrip|srt|ass|ssa|(web)?vtt|pgs|vobsub|ttml|\w+_subtitle|\w*text|eia_608|microdvd)$/],
  ["attachment", /^(ttf|otf|ttc|woff2?|png|m?jpe?g|gif|bmp|webp)$/],
];

/** Returns a non-negative integer, or null if the old tool wrote nothing or -1. */
export function countOf(value: SQLOutputValue | undefined): number | null {
  return /^\d+$/.test(String(value)) ? Number(value) : null;
}

/** Returns the tables that were read, and a function that returns the content for a row of `patterns`. */
export function readContent(database: DatabaseSync): { tables: string[]; of: (pattern: Row) => OldContent } {
  const children = childrenOf(database, "patterns").filter(({ table }) => table !== "shifted_seasons");
  const [trackTable, secondMatch] = children.filter(({ table }) => columnsOf(database, table).includes("codec_name"));
  if (secondMatch || (!trackTable && rowsOf(database, "patterns").length > 0)) {
    throw new FfxError("cannot tell which table holds the patterns' tracks", {
      hint: "exactly one table must have a codec_name and a foreign key to patterns",
    });
  }
  const fileTags = readTags(database, children.filter((child) => child !== trackTable));
  const trackTags = readTags(database, trackTable ? childrenOf(database, trackTable.table) : []);
  const rowsFor = trackTable ? childRows(database, trackTable) : (): Row[] => [];
  return {
    tables: [...trackTable ? [trackTable.table] : [], ...fileTags.tables, ...trackTags.tables],
    of: (pattern) => ({ tags: fileTags.of(pattern), ...tracksOf(rowsFor(pattern), trackTags.of) }),
  };
}

function childRows(database: DatabaseSync, { table, column, parentColumn }: Child): (parent: Row) => Row[] {
  const groups = Map.groupBy(rowsOf(database, table), (row) => String(row[column]));
  return (parent) => groups.get(String(parent[parentColumn])) ?? [];
}

/** A tag table has two columns besides its keys. The value is the one with "value" in its name, or else the second. */
function readTags(database: DatabaseSync, children: readonly Child[]): { tables: string[]; of: (owner: Row) => Tags } {
  const tables = children.flatMap((child) => {
    const own = columnsOf(database, child.table).filter((name) => name !== child.column && !/(^|_)id$/i.test(name));
    const [name, value, further] = own.toSorted((a, b) => Number(/value/i.test(a)) - Number(/value/i.test(b)));
    return name && value && !further ? [{ table: child.table, name, value, rowsFor: childRows(database, child) }] : [];
  });
  return {
    tables: tables.map(({ table }) => table),
    of: (owner) =>
      Object.fromEntries(
        tables.flatMap(({ name, value, rowsFor }) =>
          rowsFor(owner).filter((row) => row[name] && row[value] !== null)
            .map((row) => [String(row[name]).toUpperCase(), String(row[value])])
        ),
      ),
  };
}

function tracksOf(rows: readonly Row[], tagsOf: (track: Row) => Tags): Omit<OldContent, "tags"> {
  const described = rows.toSorted((a, b) => Number(a.index) - Number(b.index)).map((row) => {
    const codec = String(row.codec_name ?? "").trim().toLowerCase();
    return { row, codec, kind: KINDS.find(([, names]) => names.test(codec))?.[0] };
  });
  return {
    tracks: described.flatMap(({ row, codec, kind }) =>
      kind && kind !== "attachment" ? [targetOf(kind, codec, countOf(row.source_index), tagsOf(row))] : []
    ),
    unknownCodecs: described.filter(({ kind }) => !kind).map(({ codec }) => codec),
    flagCodes: described.filter(({ row, kind }) => kind !== "attachment" && Number(row.disposition_flags ?? 0) !== 0)
      .map(({ row }) => `track ${row.source_index}: ${row.disposition_flags}`),
  };
}

function targetOf(type: TrackType, codec: string, index: number | null, allTags: Tags): TargetTrack {
  const { LANGUAGE: language, TITLE: title = null, ...tags } = allTags;
  return {
    source: { type, index, language: null, title: null, flags: null, codec, channels: null },
    language: language ? parseLanguage(language) : null,
    title,
    flags: null,
    tags,
    audioLayout: null,
    optional: false,
  };
}
