import { join } from "node:path";
import { parseIndexedSidecar, parseLibrarySidecar, stemOf } from "../model/sidecar.ts";
import { labelStem } from "../plan/names/names.ts";
import { identityOf } from "../platform/files/identity.ts";
import type { Fact } from "./fact.ts";

/** The subtitle files to import into one video. */
export const sidecars: Fact = ({ media: { path: video } }, { rules, episode, listFolder, notice }) => {
  const [search, naming] = [rules.conversion?.value.subtitles, rules.naming?.value];
  if (!search || !naming) return null;
  const { directory, encoding } = search;
  const [prefix, digits] = [search.prefix ?? naming.label, episode.show?.digits ?? naming.digits];
  const labelled = prefix === null ? [] : [labelStem(prefix, episode.numbering.target, digits, stemOf(video))];
  const found = listFolder(directory).flatMap((name) => {
    const indexed = [...labelled, stemOf(video)].values().map((stem) => parseIndexedSidecar(name, stem)).find(Boolean);
    const described = indexed ?? parseLibrarySidecar(name, stemOf(video));
    const path = join(directory, name);
    const identity = described && identityOf(path);
    return identity ? [{ ...described, path, identity, encoding }] : [];
  });
  if (found.length === 0) notice(`${video}: no matching subtitle files in ${directory}`);
  return { sidecars: found };
};
