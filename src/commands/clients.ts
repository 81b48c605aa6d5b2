import type { Command } from "@commander-js/extra-typings";
import { findClients, type NamedClient, type VideoSupport } from "../model/clients.ts";
import { label } from "../ui/labels.ts";
import { paint, print, printJson, safe } from "../ui/terminal.ts";
import { pad } from "../ui/width.ts";
import { examples } from "./program/examples.ts";
import type { Start } from "./program/invocation.ts";

const HEADING_WIDTH = 12;

export function define(command: Command, start: Start): void {
  command
    .argument("[CLIENT...]", "only these clients")
    .addHelpText("after", examples("ffx clients", "ffx clients apple --json"))
    .action((names) =>
      start(({ config, json }) => {
        const wanted = names.length > 0 ? names.map((name) => name.toLowerCase()) : undefined;
        for (const client of findClients(config.clients, wanted)) json ? printJson(client) : print(textOf(client));
        return Promise.resolve(0);
      })
    );
}

function textOf(client: NamedClient): string {
  const { name, description, containers, video, interlaced, audio, addedAudio, subtitles, source } = client;
  const channels = Object.entries(audio).map(([codec, most]) => `${codec} ≤${most} ch`).join(", ");
  const rows = {
    containers: [containers.join(", ")],
    video: [...Object.entries(video).map(videoText), ...interlaced ? [label("clients.interlaced")] : []],
    audio: [channels, label("clients.added", { codec: addedAudio })],
    subtitles: [subtitles.join(", ")],
    source: [source],
  };
  const lines = (Object.keys(rows) as (keyof typeof rows)[]).flatMap((key) =>
    rows[key].map((text, at) => `  ${pad(at === 0 ? label(`clients.${key}`) : "", HEADING_WIDTH)}${safe(text)}`)
  );
  return [`${paint("stdout", "bold", safe(name))}  ${safe(description)}`, ...lines].join("\n");
}

function videoText([codec, support]: [string, VideoSupport]): string {
  const { profiles, maxLevel, maxBitDepth, maxFrameRate, hdr, tags } = support;
  const limits = [
    profiles?.join("/"),
    maxLevel && `≤level ${maxLevel}`,
    maxBitDepth && `≤${maxBitDepth} bit`,
    maxFrameRate && `≤${maxFrameRate} fps`,
    hdr?.join("/"),
    tags?.join("/"),
  ].filter(Boolean);
  return limits.length > 0 ? `${codec}: ${limits.join(", ")}` : codec;
}
