/** Menu items that only a pattern's track has: its source, its layout, and whether it is optional. */

import type { Invocation } from "../commands/program/invocation.ts";
import { OPUS_LAYOUTS } from "../model/channels.ts";
import { trackProblems } from "../model/rules/problems.ts";
import type { SourceTrack } from "../model/rules/rules.ts";
import { label } from "../ui/labels.ts";
import { askText, pick } from "../ui/prompts.ts";
import { sourceCell } from "../ui/rules-text.ts";
import { askFlags, askLanguage, askNumber, askTitle, problemWith } from "./fields.ts";
import { type Item, runMenu, titleOf } from "./menu.ts";
import { fieldItems, type TrackHandle } from "./track-editor.ts";

export function patternTrackItems(invocation: Invocation, track: TrackHandle, title: string): Item[] {
  const { source, audioLayout, optional } = track.get();
  const layout = {
    label: label("tracks.layout"),
    hint: audioLayout ?? label("tracks.asSource"),
    run: () => chooseLayout(track),
  };
  const found = [source.index === null ? "" : `#${source.index}`, sourceCell(source), source.codec];
  return [
    ...source.type === "audio" ? [layout] : [],
    {
      label: label("rules.source"),
      hint: found.filter(Boolean).join(" ") || label("source.any"),
      run: () => editSource(invocation, track, titleOf(title, label("rules.source"))),
    },
    {
      label: label("tracks.optional"),
      hint: label(optional ? "yes" : "no"),
      run: () => track.set({ optional: !optional }),
    },
  ];
}

async function chooseLayout(track: TrackHandle): Promise<void> {
  const choices = [null, ...OPUS_LAYOUTS].map((value) => ({ value, label: value ?? label("tracks.asSource") }));
  const focus = choices.findIndex(({ value }) => value === track.get().audioLayout);
  track.set({ audioLayout: await pick({ title: label("tracks.layout"), choices, focus }) });
}

function editSource(invocation: Invocation, track: TrackHandle, title: string): Promise<void> {
  const any = label("source.any");
  return runMenu(invocation, "source-editor", () => {
    const { source } = track.get();
    const set = (values: Partial<SourceTrack>): void => track.set({ source: { ...source, ...values } });
    const numberItem = (key: "index" | "channels"): Item => {
      const problem = (value: number | null): string | null =>
        problemWith(key, trackProblems({ ...track.get(), source: { ...source, [key]: value } }, []));
      const question = { title: label(`source.${key}`), value: source[key], empty: any, problem };
      return {
        label: question.title,
        hint: String(source[key] ?? any),
        run: async () => set({ [key]: await askNumber(question) }),
      };
    };
    const askCodec = async (): Promise<void> => {
      const lines = (): string[] => [label("field.empty", { meaning: any })];
      const codec = await askText({ title: label("heading.codec"), text: source.codec ?? "", lines });
      set({ codec: codec.trim().toLowerCase() || null });
    };
    return {
      title,
      lines: [label("source.about"), ""],
      items: [
        numberItem("index"),
        ...fieldItems(source, any, {
          language: async (name) => set({ language: await askLanguage(name, source.language, any) }),
          title: async (name) => set({ title: await askTitle(name, source.title, any) }),
          flags: async (name) => set({ flags: await askFlags(name, source.flags, any) }),
        }),
        { label: label("heading.codec"), hint: source.codec ?? any, run: askCodec },
        ...source.type === "audio" ? [numberItem("channels")] : [],
      ],
    };
  });
}
