/** Finds the policies that apply to a folder. */
import { dirname, resolve } from "node:path";
import { folderKey, type Policy } from "../model/rules/policy.ts";
import { realName } from "../platform/files/identity.ts";

/** Outermost first. */
export type PolicyFinder = (folder: string) => readonly Policy[];

/**
 * A folder that is reached through a symbolic link has the policies above its real place. It also has those above the link,
 * because a library is often put together from links to several disks.
 */
export function policyFinder(policies: readonly Policy[]): PolicyFinder {
  if (policies.length === 0) return () => [];
  const byFolder = new Map(policies.map((policy) => [folderKey(realName(policy.folder)), policy]));
  const found = new Map<string, readonly Policy[]>();
  const atAndAbove = (folder: string): Policy[] => [
    ...folder === dirname(folder) ? [] : atAndAbove(dirname(folder)),
    ...[byFolder.get(folder) ?? []].flat(),
  ];
  return function find(folder): readonly Policy[] {
    let applying = found.get(folder);
    if (applying === undefined) {
      const path = resolve(folder);
      const above = path === dirname(path) ? [] : find(dirname(path));
      found.set(folder, applying = [...new Set([...above, ...atAndAbove(folderKey(realName(path)))])]);
    }
    return applying;
  };
}
