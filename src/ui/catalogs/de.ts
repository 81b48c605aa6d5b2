import type { LabelKey } from "./en.ts";

export const de: Readonly<Record<LabelKey, string>> = {
  "status.done": "erledigt",
  "status.planned": "geplant",
  "status.unchanged": "unverändert",
  "status.failed": "fehlgeschlagen",
  "summary.review": "zu prüfen",
  "summary.in": "in {time}",
  "progress.encode": "kodiere",
  "progress.remux": "muxe",
  "progress.verify": "prüfe",
  "progress.files": "{done} von {total} Dateien",
  "progress.left": "noch {time}",
  "interrupted": "abgebrochen",
};
