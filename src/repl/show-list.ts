import type { Invocation } from "../commands/program/invocation.ts";
import { changeShows, readShows } from "../commands/rules/database.ts";
import { putShow, refuseTakenId, type Shows } from "../model/rules/edits.ts";
import { label } from "../ui/labels.ts";
import { choiceWidth } from "../ui/prompts.ts";
import { showSummary, showTable } from "../ui/rules-text.ts";
import { grouped, runMenu } from "./menu.ts";
import { askNewShow } from "./new-show.ts";
import { report } from "./saving.ts";
import { editShow } from "./show-editor.ts";

export function browseShows(invocation: Invocation): Promise<void> {
  return runMenu(invocation, "show-list", async () => {
    const shows = (await readShows(invocation)).toSorted((a, b) => a.name.localeCompare(b.name));
    const [heading = "", ...rows] = showTable(shows, choiceWidth());
    return {
      title: label("show.list"),
      lines: [shows.length === 0 ? label("show.noneYet") : heading],
      items: [
        // The table may have cut the name short.
        ...shows.map(({ id, name }, at) => ({
          label: rows[at] ?? "",
          keywords: name,
          run: () => editShow(invocation, id),
        })),
        ...grouped([{ label: label("show.add"), run: () => addShow(invocation, shows) }]),
      ],
    };
  });
}

async function addShow(invocation: Invocation, known: Shows): Promise<void> {
  const show = await askNewShow(invocation, known);
  if (!known.includes(show)) {
    await changeShows(invocation, (shows) => {
      refuseTakenId(shows, show.id);
      return putShow(shows, show);
    });
    report(invocation, "added", showSummary(show));
  }
  await editShow(invocation, show.id);
}
