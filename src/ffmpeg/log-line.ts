/** One line of ffmpeg's messages, written with `-loglevel level+warning`. */
export interface LogLine {
  readonly level: "info" | "warning" | "error";
  /** The ffmpeg components that logged the line, outermost first, such as `mp3float`. */
  readonly origins: readonly string[];
  readonly text: string;
}

const FFMPEG_LINE = /^((?:\[[^\]]* @ [^\]]*\] )*)\[(panic|fatal|error|warning|info|verbose|debug|trace)\] (.*)$/;
/** x265 and SVT-AV1 bypass ffmpeg's logging and have their own levels. */
const LIBRARY_LINE = /^(x265|Svt) ?\[(\w+)\]: (.*)$/;

function levelOf(word: string): LogLine["level"] {
  return /^(panic|fatal|error)$/.test(word) ? "error" : /^warn/.test(word) ? "warning" : "info";
}

/** A line without a level continues the previous line, and counts as `info`. */
export function parseLogLine(line: string): LogLine {
  const own = FFMPEG_LINE.exec(line);
  if (own) {
    const origins = [...(own[1] ?? "").matchAll(/\[([^\]]*) @ /g)].map((match) => match[1] ?? "");
    return { level: levelOf(own[2] ?? ""), origins, text: own[3] ?? "" };
  }
  const [, origin, level = "", text = line] = LIBRARY_LINE.exec(line) ?? [];
  return { level: levelOf(level), origins: origin ? [origin] : [], text };
}

export function describeLine({ origins, text }: LogLine): string {
  return origins.length > 0 ? `${origins.at(-1)}: ${text}` : text;
}
