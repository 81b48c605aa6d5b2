import { formatBytes, formatDuration } from "../model/units.ts";
import type { ChangeKind, Totals } from "../plan/totals.ts";
import { label } from "./labels.ts";

const KINDS: readonly ChangeKind[] = [
  "audio",
  "subtitles",
  "other-tracks",
  "order",
  "flags",
  "language",
  "title",
  "tags",
  "name",
  "container",
  "video",
  "added-audio",
];

/** The numbers count files. */
export function totalsLines({ changes, routes, freedBytes, writtenBytes, shrink }: Totals): string[] {
  const kinds = KINDS.flatMap((kind) => changes[kind] ? `${label(`change.${kind}`)} (${changes[kind]})` : []);
  if (kinds.length === 0) return [];
  const ways = (["rename", "edit", "remux", "encode"] as const).flatMap((route) =>
    routes[route] ? `${route} (${routes[route]})` : []
  );
  const sizes = { freed: formatBytes(freedBytes), needed: formatBytes(writtenBytes) };
  return [
    label("totals.changes", { list: kinds.join(", ") }),
    label("totals.routes", { list: ways.join(", ") }),
    label(freedBytes > 0 ? "totals.space" : writtenBytes > 0 ? "totals.trashSpace" : "totals.noSpace", sizes),
    ...shrinkLines(shrink),
  ];
}

export function shrinkLines({ files, sampled, savedBytes, seconds }: Totals["shrink"]): string[] {
  const values = { files, sampled, saved: formatBytes(savedBytes), time: formatDuration(seconds) };
  return files > 0 ? [label("totals.shrink", values)] : [];
}
