import { attachmentFormat } from "../model/attachment.ts";
import { explain } from "../model/error.ts";
import type { Attachment } from "../model/media.ts";
import { randomUid } from "../model/random.ts";
import { type Header, withSections } from "./header.ts";
import { ID } from "./schema.ts";
import {
  appendChildren,
  childOf,
  leaf,
  leaves,
  type Master,
  master,
  mastersOf,
  type Reference,
  textOf,
} from "./tree.ts";

export interface NewAttachment {
  /** The file to attach. It must not change until the header has been written. */
  readonly path: string;
  readonly name: string;
  readonly mimeType: string;
  readonly description?: string | null;
}

export function attachmentsOf(header: Header): Attachment[] {
  return mastersOf(header.attachments, "AttachedFile").map((attached) => {
    const name = textOf(attached, "FileName") ?? "";
    const mimeType = textOf(attached, "FileMediaType") || null;
    const body = childOf(attached, "FileData");
    const size = body?.kind === "reference" ? body.size : null;
    return { name, mimeType, size, format: attachmentFormat(name, mimeType), streamIndex: null };
  });
}

export function addAttachment(header: Header, attachment: NewAttachment): Header {
  return withSections(header, { attachments: appendChildren(header.attachments, [attachedFile(attachment)]) });
}

export function attachedFile({ path, name, mimeType, description }: NewAttachment): Master {
  return master("AttachedFile", [
    ...leaves({ FileDescription: description || null, FileName: name, FileMediaType: mimeType }),
    fileData(path),
    leaf("FileUID", randomUid()),
  ]);
}

/** An attachment's data, as a reference to an entire file. */
export function fileData(path: string): Reference {
  try {
    return { kind: "reference", id: ID.FileData, path, offset: 0, size: Deno.statSync(path).size };
  } catch (error) {
    throw explain(error, "attach the file", path);
  }
}
