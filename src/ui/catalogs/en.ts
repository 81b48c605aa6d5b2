/** `{name}` is replaced by a value. */
export const en = {
  "status.done": "done",
  "status.planned": "planned",
  "status.unchanged": "unchanged",
  "status.failed": "failed",
  "summary.review": "to review",
  "summary.in": "in {time}",
  "progress.encode": "encoding",
  "progress.remux": "remuxing",
  "progress.verify": "verifying",
  "progress.files": "{done} of {total} files",
  "progress.left": "{time} left",
  "interrupted": "interrupted",
} as const;

export type LabelKey = keyof typeof en;
