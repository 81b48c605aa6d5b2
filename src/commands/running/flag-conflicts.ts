import { basename } from "node:path";
import type { Plan } from "../../model/plan.ts";
import { settleFlagConflict } from "../../plan/tracks/label-tracks.ts";
import { label } from "../../ui/labels.ts";
import { labelsCell } from "../../ui/media-text.ts";
import { select } from "../../ui/prompts.ts";

/** Asks which track keeps a conflicting flag. Asks only once for all files with the same choices. */
export async function askAboutFlagConflicts(plans: readonly Plan[]): Promise<Plan[]> {
  const answers = new Map<string, number>();
  const settle = async (plan: Plan): Promise<Plan> => {
    for (const conflict of plan.flagConflicts) {
      const { type, flag, positions } = conflict;
      const choices = plan.tracks.filter((track) => track.type === type).flatMap((track, value) =>
        positions.includes(value) ? [{ value, label: `${value}: ${labelsCell({ ...track, flags: [] })}` }] : []
      );
      const key = JSON.stringify([type, flag, choices]);
      const question = label("conflict.which", {
        type: label(`type.${type}`),
        flag,
        file: basename(plan.source.media.path),
      });
      const answer = answers.get(key) ?? await select(question, choices);
      answers.set(key, answer);
      plan = settleFlagConflict(plan, conflict, answer);
    }
    const { condition } = plan;
    return condition ? { ...plan, condition: { ...condition, otherwise: await settle(condition.otherwise) } } : plan;
  };
  return await Array.fromAsync(plans, settle);
}
