import { Buffer } from "node:buffer";
import type { AttachmentAction, AttachmentSelector, AttachmentValues } from "../../model/edit.ts";
import { FfxError } from "../../model/error.ts";
import type { Finding } from "../../model/plan.ts";
import { addAttachment, fileData } from "../attachments.ts";
import { type Header, withSections } from "../header.ts";
import { chunksOf } from "../input.ts";
import { retargetTags } from "../tags.ts";
import {
  childOf,
  type Element,
  type FileRange,
  type Master,
  mastersOf,
  replaceChildren,
  textOf,
  uidOf,
  withValue,
} from "../tree.ts";

/** Selectors refer to the original attachments, so deleting 1 and 2 deletes the first two. */
export function editAttachments(header: Header, actions: readonly AttachmentAction[], findings: Finding[]): Header {
  if (actions.length === 0) return header;
  const originals = mastersOf(header.attachments, "AttachedFile");
  const kept: (Master | null)[] = [...originals];
  const added: Master[] = [];
  for (const action of actions) {
    if (action.kind === "add-attachment") {
      added.push(newAttachment(header, action.values));
      continue;
    }
    const { selector, values } = action;
    const positions = [...originals.keys()].filter((at) => kept[at] && matches(originals[at]!, at, selector));
    for (const at of positions) kept[at] = values && withValues(kept[at]!, values);
    if (positions.length > 0) continue;
    findings.push({ name: "no-such-attachment", detail: `no attachment matches ${selector.text}` });
  }
  const attached = [...kept.filter((each) => each !== null), ...added];
  checkUids(attached, originals);
  const newUids = new Map(originals.map((each, at) => [uidOf(each, "FileUID"), uidOf(kept[at]!, "FileUID")]));
  return withSections(header, {
    attachments: replaceChildren(header.attachments, "AttachedFile", attached),
    tags: retargetTags(header.tags, "TagAttachmentUID", (uid) => newUids.has(uid) ? newUids.get(uid)! : uid),
  });
}

function newAttachment(header: Header, { path = "", name = "", mimeType = "", ...others }: AttachmentValues): Master {
  if (header.docType === "webm") {
    throw new FfxError("WebM cannot hold attachments", { hint: "convert the file to MKV with ffx convert -v copy" });
  }
  const { attachments } = addAttachment(header, { path, name, mimeType });
  return withValues(mastersOf(attachments, "AttachedFile").at(-1)!, others);
}

function matches(attached: Master, position: number, { by, value }: AttachmentSelector): boolean {
  const actual = {
    "id": position + 1,
    "uid": uidOf(attached, "FileUID"),
    "name": textOf(attached, "FileName"),
    "mime-type": textOf(attached, "FileMediaType"),
  }[by];
  return actual !== null && String(actual) === value;
}

function withValues(attached: Master, { path, name, mimeType, description, uid }: AttachmentValues): Master {
  let changed = attached;
  if (name !== undefined) changed = withValue(changed, "FileName", name);
  if (mimeType !== undefined) changed = withValue(changed, "FileMediaType", mimeType);
  if (description !== undefined) changed = withValue(changed, "FileDescription", description || null);
  if (uid !== undefined) changed = withValue(changed, "FileUID", BigInt(uid));
  if (path === undefined) return changed;
  const data = fileData(path);
  return sameContent(childOf(attached, "FileData"), data) ? changed : replaceChildren(changed, "FileData", [data]);
}

function sameContent(present: Element | null, wanted: FileRange): boolean {
  if (present?.kind !== "reference" || present.size !== wanted.size) return false;
  const chunks = chunksOf(wanted);
  try {
    return chunksOf(present).every((chunk) => Buffer.compare(chunk, chunks.next().value) === 0);
  } finally {
    chunks.return(undefined);
  }
}

function checkUids(attached: readonly Master[], originals: readonly Master[]): void {
  const count = (list: readonly Master[], uid: bigint | null): number =>
    list.filter((each) => uidOf(each, "FileUID") === uid).length;
  const shared = attached.map((each) => uidOf(each, "FileUID"))
    .find((uid) => count(attached, uid) > Math.max(1, count(originals, uid)));
  if (shared) throw new FfxError(`two attachments would have the UID ${shared}`, { hint: "choose another UID" });
}
