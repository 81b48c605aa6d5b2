import { basename } from "node:path";
import type { Plan } from "../model/plan.ts";
import { settleContest } from "../plan/label-tracks.ts";
import { select } from "../ui/prompts.ts";

/** Asks which track keeps a contested flag, once for all the files that offer the same choice. */
export async function askAboutContests(plans: readonly Plan[]): Promise<Plan[]> {
  const answers = new Map<string, number>();
  const settled: Plan[] = [];
  for (let plan of plans) {
    for (const contest of plan.contests) {
      const { type, flag, positions } = contest;
      const tracks = plan.tracks.filter((track) => track.type === type);
      const choices = positions.map((value) => ({
        value,
        label: [`${type} ${value}`, tracks[value]?.language, tracks[value]?.title].filter(Boolean).join(", "),
      }));
      const key = JSON.stringify([flag, choices]);
      const question = `Which ${type} track stays ${flag} in ${basename(plan.source.media.path)} and files like it?`;
      const answer = answers.get(key) ?? await select(question, choices);
      answers.set(key, answer);
      plan = settleContest(plan, contest, answer);
    }
    settled.push(plan);
  }
  return settled;
}
