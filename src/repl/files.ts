import { join, sep } from "node:path";
import { orNull } from "../platform/files/identity.ts";
import { isFolder, isHidden, isMediaName, namesIn } from "../platform/files/walk.ts";
import { type Choice, searchChoices } from "../ui/choices.ts";
import { pick } from "../ui/prompts.ts";
import { withHome } from "./words.ts";

/** The folder of a path that is being typed, and the names in it. Folder names end in a slash. */
export function entriesFor(path: string): { folder: string; names: string[] } {
  const folder = path.slice(0, Math.max(path.lastIndexOf("/"), path.lastIndexOf(sep)) + 1);
  const real = withHome(folder) || ".";
  const showsHidden = path.startsWith(".", folder.length);
  const names = readableNames(real).filter((name) => showsHidden || !isHidden(name));
  return { folder, names: names.map((name) => isFolder(join(real, name)) ? `${name}/` : name) };
}

/** Empty if the folder cannot be listed. */
export function readableNames(folder: string): string[] {
  return orNull(() => namesIn(folder)) ?? [];
}

/** Browses folders and media files. Typed text filters the list, and is the answer if nothing matches. */
export async function chooseFile(title: string): Promise<string> {
  for (let text = "";;) {
    const path = await pick({ title, text, choices: fileChoices });
    if (!isFolder(withHome(path))) return withHome(path);
    text = join(path, "/").replace(/^\.[/\\]$/, "");
  }
}

function fileChoices(text: string): readonly Choice<string>[] {
  const { folder, names } = entriesFor(text);
  const offered = [...names.filter((name) => name.endsWith("/") || isMediaName(name)), "../"];
  const found = searchChoices(
    offered.map((name) => ({ value: folder + name, label: name })),
    text.slice(folder.length),
  );
  return found.length > 0 ? found : [{ value: text, label: text }];
}
