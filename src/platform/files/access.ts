/** Who may read and write a file: its owner, group, mode, ACL and extended attributes. */
import { dirname } from "node:path";
import { FfxError } from "../../model/error.ts";
import type { Finding } from "../../model/plan.ts";
import type { Access } from "../../model/step.ts";
import { orNull } from "./identity.ts";
import { canWrite, readAttributes, writeAttribute } from "./libc.ts";

const ACL = /^system\..*acl/;
/** The kernel computes these from the content, so a copied value would be wrong. */
const CONTENT_SIGNATURES = ["security.ima", "security.evm"];
const [READ_WRITE, STICKY] = [0o6, 0o1000];

export function accessOf(path: string): Access {
  const { uid, gid, mode } = Deno.statSync(path);
  const attributes = Object.entries(readAttributes(path)).filter(([name]) => !CONTENT_SIGNATURES.includes(name));
  return { uid, gid, mode: (mode ?? 0o666) & 0o7777, attributes: Object.fromEntries(attributes) };
}

function aclOf({ attributes }: Access): Access["attributes"] {
  return Object.fromEntries(Object.entries(attributes).filter(([name]) => ACL.test(name)));
}

/** Sets as much as this user and this file system allow. Only root can change the owner, and exFAT stores nothing. */
export function setAccess(path: string, { uid, gid, mode, attributes }: Access): void {
  orNull(() => Deno.chownSync(path, null, gid));
  // A new file may have inherited an ACL from its folder that the old file did not have.
  for (const name of Object.keys(readAttributes(path))) {
    if (ACL.test(name) && !(name in attributes)) writeAttribute(path, name, null);
  }
  const write = (acl: boolean): void => {
    for (const [name, value] of Object.entries(attributes)) {
      if (ACL.test(name) === acl) writeAttribute(path, name, value);
    }
  };
  // Attributes need the write permission, which the mode may take away. On NFS, setting the mode erases the ACL.
  write(false);
  orNull(() => Deno.chmodSync(path, mode));
  write(true);
  orNull(() => Deno.chownSync(path, uid, null));
}

/** Sets the owner and permissions of a replacement. Returns a finding if someone can no longer read or write it. */
export function keepAccess(path: string, wanted: Access): Finding[] {
  setAccess(path, wanted);
  const actual = accessOf(path);
  const losers = whoLosesAccess(wanted, actual);
  if (losers.length === 0) return [];
  const describe = ({ uid, gid, mode }: Access): string => `${uid}:${gid} ${mode.toString(8)}`;
  const change = describe(wanted) === describe(actual) ? "" : ` (${describe(wanted)} became ${describe(actual)})`;
  const detail = `${losers.join(" and ")} may have lost access to the file${change}; ` +
    "run ffx as the file's owner or as root, on a file system that stores permissions";
  return [{ name: "access-lost", detail }];
}

function whoLosesAccess(before: Access, after: Access): string[] {
  const rights = ({ mode }: Access): number[] => [6, 3, 0].map((shift) => mode >> shift & READ_WRITE);
  const [owner = 0, group = 0, others = 0] = rights(before);
  const [newOwner = 0, newGroup = 0, newOthers = 0] = rights(after);
  const acl = Object.entries(aclOf(before));
  const loses = (had: number, has: number): boolean => (had & ~has) !== 0;
  // With an ACL, the mode's group bits are only an upper limit for the named users and groups.
  const ownerLoses = before.uid === after.uid
    ? loses(owner, newOwner)
    : loses(owner, newOthers) && (acl.length > 0 || loses(owner, newGroup) || !isMember(before.uid, after.gid));
  const lostAcl = acl.some(([name, value]) => after.attributes[name] !== value);
  return [
    ...ownerLoses && before.uid !== 0 ? [`user ${before.uid}`] : [],
    ...loses(group, before.gid === after.gid ? newGroup : newOthers) ? [`group ${before.gid}`] : [],
    ...lostAcl && loses(group, newOthers) ? ["the users in the ACL"] : [],
    ...loses(others, newOthers) ? ["other users"] : [],
  ];
}

const groupsByUser = new Map<number | null, string[]>();

/** False also for a user that this machine does not know, as is common in a container. */
function isMember(uid: number | null, gid: number | null): boolean {
  if (!groupsByUser.has(uid)) {
    const output = orNull(() => new Deno.Command("id", { args: ["-G", String(uid)] }).outputSync().stdout);
    groupsByUser.set(uid, output ? new TextDecoder().decode(output).trim().split(" ") : []);
  }
  return groupsByUser.get(uid)?.includes(String(gid)) ?? false;
}

/** Gives a new folder the owner, group, mode and ACL of its parent. `allowed` limits the mode. */
export function inheritAccess(folder: string, allowed = 0o7777): void {
  const parent = accessOf(dirname(folder));
  setAccess(folder, { ...parent, mode: parent.mode & allowed | 0o700, attributes: aclOf(parent) });
}

/** A file that root creates would be write-protected for the library's owner, so it gets its folder's owner. */
export function giveToFolderOwner(path: string, folder: string): void {
  if (Deno.uid() !== 0) return;
  const { uid, gid } = Deno.statSync(folder);
  orNull(() => Deno.chownSync(path, uid, gid));
}

/** In a folder with the sticky bit, only the owners of the file and of the folder may rename or delete a file. */
export function isLockedBySticky(file: string, folder: string): boolean {
  const uid = Deno.uid();
  if (!uid) return false;
  const { mode, uid: folderOwner } = Deno.statSync(folder);
  return ((mode ?? 0) & STICKY) !== 0 && folderOwner !== uid && Deno.lstatSync(file).uid !== uid;
}

/**
 * A remux or a rename needs only write permission on the folder. ffx always requires it on the file too, so that the
 * result does not depend on the route. `moves` is true if the file is renamed or moved to the trash.
 */
export function assertChangeable(path: string, moves: boolean): void {
  if (!canWrite(path)) {
    throw new FfxError("permission denied: the file is write-protected, or on a read-only file system", {
      path,
      hint: "make it writable, or run ffx as its owner",
    });
  }
  if (moves && isLockedBySticky(path, dirname(path))) {
    throw new FfxError("permission denied: its folder has the sticky bit, so only the file's owner can move it", {
      path,
      hint: "run ffx as its owner",
    });
  }
}
