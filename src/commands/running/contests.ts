import { basename } from "node:path";
import type { Plan } from "../../model/plan.ts";
import { settleContest } from "../../plan/label-tracks.ts";
import { label } from "../../ui/labels.ts";
import { labelsCell } from "../../ui/media-text.ts";
import { select } from "../../ui/prompts.ts";

/** Asks which track keeps a contested flag, once for all the files that offer the same choice. */
export async function askAboutContests(plans: readonly Plan[]): Promise<Plan[]> {
  const answers = new Map<string, number>();
  const settled: Plan[] = [];
  for (let plan of plans) {
    for (const contest of plan.contests) {
      const { type, flag, positions } = contest;
      const choices = plan.tracks.filter((track) => track.type === type).flatMap((track, value) =>
        positions.includes(value) ? [{ value, label: `${value}: ${labelsCell({ ...track, flags: [] })}` }] : []
      );
      const key = JSON.stringify([type, flag, choices]);
      const question = label("contest.which", {
        type: label(`type.${type}`),
        flag,
        file: basename(plan.source.media.path),
      });
      const answer = answers.get(key) ?? await select(question, choices);
      answers.set(key, answer);
      plan = settleContest(plan, contest, answer);
    }
    settled.push(plan);
  }
  return settled;
}
