import assert from "node:assert/strict";

const decoder = new TextDecoder();

export function tryTool(program, args, options = {}) {
  const env = { LC_ALL: "C.UTF-8", SVT_LOG: "1" };
  const output = new Deno.Command(program, { args, env, stdin: "null", ...options }).outputSync();
  return {
    code: output.code,
    bytes: output.stdout,
    stdout: decoder.decode(output.stdout),
    stderr: decoder.decode(output.stderr),
  };
}

/** Runs a real tool, which must succeed, and gives what it printed. */
export function tool(program, args, options = {}) {
  const result = tryTool(program, args, options);
  assert.equal(result.code, 0, `${program} ${args.join(" ")}\n${result.stderr}${result.stdout}`);
  return result.stdout;
}

/** Strings are split at spaces; what is in an array is passed as it is. */
export function words(...parts) {
  return parts.flatMap((part) => Array.isArray(part) ? part : part.split(" ").filter(Boolean));
}

export function ffmpeg(...parts) {
  return tool("ffmpeg", words("-nostdin -v error -y", ...parts));
}

export function ffprobe(path, ...parts) {
  const shown = parts.length > 0 ? parts : ["-show_format -show_streams -show_chapters"];
  return JSON.parse(tool("ffprobe", words("-v error -of json", ...shown, [`file:${path}`])));
}

export function mkvmerge(...parts) {
  return tool("mkvmerge", words("-q", ...parts));
}

/** `mkvmerge -J`, with UIDs as strings since JSON.parse would round them. */
export function identify(path) {
  return JSON.parse(tool("mkvmerge", ["-J", path]).replace(/("uid": )(\d+)/g, '$1"$2"'));
}
