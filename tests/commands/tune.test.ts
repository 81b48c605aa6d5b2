import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { generate, once, picture } from "../support/media.ts";
import { importHarbor, RETITLED } from "../support/rules.ts";
import { tryTool, words } from "../support/tools.ts";

const FAST = "-v h264 -p ultrafast";
const lossless = once(() => generate("mkv", picture(2, "96x64"), "-c:v ffv1"));

function ssimOf(path, reference) {
  return Number(
    /All:(\S+)/.exec(
      tryTool("ffmpeg", words("-nostdin -i", [path], "-i", [reference], "-lavfi ssim -f null -")).stderr,
    )[1],
  );
}

Deno.test("TUNE-1 TUNE-3 the quality found is the highest that meets the target, and --save makes convert use it", async () => {
  const box = sandbox({ "harbor.s01e01.mkv": lossless() });
  assertOneError(await box.ffx(`tune . ${FAST} --save`), /--save needs a matching pattern/);
  await importHarbor(box, RETITLED.slice(0, 1));
  const { records: [result] } = await box.expect(0, `tune . ${FAST} --target ssim=0.97 --save --json`);
  assert.match(
    (await box.expect(0, `convert . ${FAST} -l x`)).stderr,
    new RegExp(`quality ${result.quality} \\(from the pattern\\)`),
  );
  await box.expect(0, `convert harbor.s01e01.mkv ${FAST} -l y -q ${result.quality + 1}`);
  const [found, next] = ["x", "y"].map((label) => ssimOf(box.path(`${label}_S01E01.mkv`), lossless()));
  assert.ok(found >= 0.97 && next < 0.97 && Math.abs(found - result.score) < 0.001, `${found} ${next} ${result.score}`);
});

Deno.test("TUNE-2 samples from across the files predict the size, and the trials are printed with a plot", async () => {
  const source = generate("mkv", picture(30, "96x64"), "-vf noise=alls=20:allf=t -c:v ffv1");
  const box = sandbox({ "a.mkv": source, "b.mkv": source });
  const { stdout, stderr } = await box.expect(0, `tune . ${FAST} --target ssim=0.9 --verbose`);
  assert.match(
    stdout,
    /^Quality +SSIM +Size +Of source +Time\n( +\d+ +0\.\d{5} +[\d.]+ [kM]B +\d+% +[\d.]+ s +━.*\n){2,}--quality \d+ is the highest/,
  );
  assert.equal(new Set(stderr.match(/-ss \S+ -i \S+ -map 0:0/g)).size, 6);
  const [, quality, size, unit] = /^ +(\d+) +\S+ +(\S+) ([kM])B.*<$/m.exec(stdout);
  await box.expect(0, `convert . ${FAST} -q ${quality} -o out`);
  assert.ok(Math.abs(size * { k: 1e3, M: 1e6 }[unit] / (2 * box.read("out/a.mkv").length) - 1) < 0.15);
});

Deno.test("TUNE-4 it says when the target cannot be met, when the output would be larger, and when ffmpeg lacks the metric", async () => {
  const box = sandbox({ "a.mkv": lossless(), "small.mkv": generate("mkv", picture(2, "96x64"), "-crf 45") });
  const findings = async (line) => (await box.expect(1, `tune ${line} --json`)).records[0].findings;
  assert.deepEqual(await findings(`small.mkv ${FAST} --target ssim=0.999`), ["larger-than-source"]);
  box.configure({ encoders: { old: ["-c:v", "mjpeg", "-strict", "-1", "-q:v", "{quality}"] } });
  assert.deepEqual(await findings("a.mkv -v old -q 2 --target ssim=1"), ["target-not-met"]);
  const { code, stderr, records } = await box.ffx(`tune a.mkv ${FAST} --target xpsnr=30 --json`);
  if (tryTool("ffmpeg", ["-filters"]).stdout.includes(" xpsnr ")) {
    assert.ok(records[0].score >= 30 && records[0].score < 32);
  } else assertOneError({ code, stderr }, /cannot measure xpsnr; use .*ssim/);
});
