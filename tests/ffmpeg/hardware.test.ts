import assert from "node:assert/strict";
import { hardwareArguments, hardwareFilter, hardwareLibrary } from "../../src/ffmpeg/hardware.ts";
import { DEVICES, HARDWARE_CODECS } from "../../src/model/hardware.ts";
import { assertOneError, sandbox } from "../support/cli.ts";
import { codecsOf, generate, picture, plainMp4 } from "../support/media.ts";
import { tool } from "../support/tools.ts";

Deno.test("ENC-11 ffmpeg's help lists every option, value and pixel format that a device gets", () => {
  const general = /^AVCodecContext AVOptions:\n(.+\n)+/m.exec(tool("ffmpeg", ["-hide_banner", "-h", "full"]))[0];
  let checked = 0;
  for (const video of DEVICES.flatMap((hardware) => HARDWARE_CODECS.map((encoder) => ({ hardware, encoder })))) {
    const help = tool("ffmpeg", ["-hide_banner", "-h", `encoder=${hardwareLibrary(video)}`]);
    if (!help.startsWith("Encoder")) continue;
    checked++;
    for (const [quality, bitDepth] of [[0, 8], [51, video.encoder === "h264" ? 8 : 10]]) {
      const encode = { ...video, quality, bitDepth };
      const words = hardwareArguments(encode).slice(2);
      for (let at = 0; at < words.length; at += 2) {
        const [option, value] = [words[at].replace(":v", ""), words[at + 1]];
        const [entry] = new RegExp(`^  ${option} .*\\n(     .*\\n)*`, "m").exec(help + general) ?? [""];
        const [, lowest, highest] = /from (\S+) to ([^)]+)/.exec(entry) ?? [];
        const fits = isNaN(value)
          ? value.split("+").every((name) => entry.includes(`\n     ${name} `))
          : entry !== "" && !(Number(value) < Number(lowest) || Number(value) > Number(highest));
        assert(fits, `${hardwareLibrary(video)} ${option} ${value}`);
      }
      const format = video.hardware === "vaapi" ? "vaapi" : hardwareFilter(encode).replace("format=", "");
      assert.match(help, new RegExp(`pixel formats:.* ${format}\\b`));
    }
  }
  assert(checked >= 2);
});

Deno.test("ENC-11 a device that fails is an error with ffmpeg's reason, and auto falls back with one notice", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4() });
  const devices = [...(await box.ffx("setup --check")).stdout.matchAll(/^(\w+) +hardware (\w+) +(.*)/gm)]
    .map(([, status, name, detail]) => ({ status, name, detail }));
  assert.deepEqual(devices.map(({ name }) => name), DEVICES);
  for (const { name, detail } of devices.filter(({ status }) => status !== "ok")) {
    const result = await box.ffx(`convert . -v h264 --hardware ${name}`);
    assertOneError(result, /cannot encode h264: /);
    assert(result.stderr.includes(detail), result.stderr);
  }
  assertOneError(await box.ffx("convert . --hardware nvenc"), /cannot encode vp9.*use -v h264/);
  assertOneError(
    await box.ffx("convert . --hardware auto --queue redis://127.0.0.1:1"),
    /--queue encodes on other machines/,
  );
  assert.deepEqual(box.list(), ["a.mp4", "b.mp4"]);
  const { stderr } = await box.expect(0, "convert . -v h264 --hardware auto");
  assert.equal(stderr.split("encoded in software").length - 1, devices.some(({ status }) => status === "ok") ? 0 : 1);
});

Deno.test("ENC-11 a device that passes its one trial encodes the batch", async () => {
  const box = sandbox({ "a.mp4": plainMp4(), "b.mp4": plainMp4() });
  const log = `${box.home}/log`;
  // No device is needed: libx264 stands in for NVENC.
  box.env.FFX_FFMPEG = `${box.home}/ffmpeg`;
  const script = `#!/bin/sh
case "$*" in -encoders) echo " V..... h264_nvenc" ;; *h264_nvenc*) echo "$*" >>${log} ;; esac
case "$*" in *h264_nvenc*) case "$*" in *p010*) echo "10 bit encode not supported" >&2; exit 1 ;; esac ;; esac
for word; do
  shift
  case $word in h264_nvenc) word=libx264 ;; -cq) word=-crf ;; -rc) word=-nal-hrd ;; vbr) word=none ;; esac
  set -- "$@" "$word"
done
exec ffmpeg "$@"`;
  Deno.writeTextFileSync(box.env.FFX_FFMPEG, script, { mode: 0o755 });
  await box.expect(0, "convert . -v h264 --hardware auto");
  const lines = Deno.readTextFileSync(log).trim().split("\n");
  assert.deepEqual(lines.map((line) => line.includes("lavfi")), [true, false, false]);
  assert(lines.every((line) => /-rc vbr -cq 25 /.test(line) && !line.includes("x264-params")), lines.join("\n"));
  assert.deepEqual(codecsOf(box.path("b.mkv")), ["h264", "opus"]);
  const deep = generate("mp4", picture(), "-c:v libx264 -pix_fmt yuv420p10le");
  box.write("0.mp4", Deno.readFileSync(deep));
  const { records } = await box.expect(2, "convert 0.mp4 a.mp4 -v h264 --hardware nvenc -o more --json");
  assert.deepEqual(records.map(({ status }) => status), ["failed", "done"]);
  const { item, status, detail } = (await box.ffx("setup --check --json")).records.find(({ item }) =>
    /^hardware/.test(item)
  );
  assert.deepEqual([item, status, detail], ["hardware nvenc", "ok", "encodes h264"]);
});
