import assert from "node:assert/strict";
import { setTimeout as delay } from "node:timers/promises";
import { createScheduler } from "../../../src/execute/schedule/scheduler.ts";
import { jobsAtOnce, threadsFor } from "../../../src/execute/schedule/concurrency.ts";
import { runJob } from "../../../src/ffmpeg/job.ts";
import { NO_LIMITS } from "../../../src/platform/process/limits.ts";
import { generate, packetTimes, picture } from "../../support/media.ts";
import { scratchFolder } from "../../support/scratch.ts";

const GB = 1e9;
const video = (encoder, width, height) => ({
  kind: "video",
  encoder,
  bitDepth: 8,
  filters: { crop: null },
  picture: { width, height },
});

Deno.test("SCHED-1 the number of jobs follows the encoder, the picture, the cores and the memory", () => {
  assert.equal(jobsAtOnce(video("vp9", 1920, 1080), { cores: 2, memory: 16 * GB }), 2);
  assert.equal(jobsAtOnce(video("vp9", 720, 576), { cores: 16, memory: 32 * GB }), 16);
  assert.equal(jobsAtOnce(video("vp9", 1920, 1080), { cores: 16, memory: 32 * GB }), 8);
  assert.equal(jobsAtOnce(video("av1", 1920, 1080), { cores: 16, memory: 8 * GB }), 2);
  assert.equal(jobsAtOnce(video("av1", 3840, 2160), { cores: 4, memory: GB }), 1);
  assert.equal(jobsAtOnce(video("my-gpu", 720, 576), { cores: 16, memory: 32 * GB }), 1);
});

/** Runs jobs that only take a moment, and gives each one's resources and the most that ran at once. */
async function schedule(count, { cores, jobs = null, cpu = null }) {
  const given = [];
  let [running, most] = [0, 0];
  const scheduler = createScheduler(
    { cores, memory: 64 * GB },
    jobs,
    { nice: null, cpu },
    {},
    async (_request, resources) => {
      given.push(resources);
      most = Math.max(most, ++running);
      await delay(1);
      running--;
      return [];
    },
  );
  const request = { job: { tracks: [{ handling: video("vp9", 720, 576) }] }, signal: new AbortController().signal };
  await Promise.all(Array.from({ length: count }, () => scheduler.run(request, {})));
  return { most, threads: given.map(({ threads }) => threads), cpu: given.map(({ limits }) => limits.cpu) };
}

Deno.test("SCHED-1 many jobs get a thread each, and few share all the cores", async () => {
  assert.deepEqual(await schedule(6, { cores: 4 }), { most: 4, threads: [1, 1, 1, 1, 1, 2], cpu: Array(6).fill(null) });
  assert.deepEqual((await schedule(2, { cores: 8 })).threads, [4, null]);
  assert.deepEqual((await schedule(1, { cores: 8 })).threads, [null]);
});

Deno.test("SCHED-1 SVT-AV1 always gets spare threads", () => {
  assert.deepEqual(["av1", "vp9"].map((encoder) => threadsFor(video(encoder, 720, 576), 2, false)), [4, 2]);
});

Deno.test("SCHED-2 --jobs bounds the jobs, and --cpu is divided among them", async () => {
  assert.equal((await schedule(6, { cores: 8, jobs: 3 })).most, 3);
  assert.deepEqual((await schedule(4, { cores: 2, cpu: 150 })).cpu, [75, 75, 75, 75]);
});

Deno.test("RUN-8 SVT-AV1 accepts the threads that it gets on 4, 16 and 64 cores", async () => {
  const plain = video("av1", 64, 64);
  const handling = { ...plain, quality: 40, preset: "12", picture: { ...plain.picture, frameRate: 10, colour: {} } };
  const job = {
    source: generate("mkv", picture()),
    tracks: [{ type: "video", input: { kind: "source", index: 0 }, handling, dropped: [] }],
    timeline: { kind: "whole", lead: 0 },
    container: "mkv",
    cut: null,
    headerRoom: 0,
  };
  for (const [cores, files] of [[4, 5], [16, 5], [64, 5]]) {
    const [folder, commands] = [scratchFolder(), []];
    const scheduler = createScheduler({ cores, memory: 64 * GB }, null, NO_LIMITS, {}, runJob);
    const request = { job, signal: new AbortController().signal, log: (line) => commands.push(line), onProgress() {} };
    const outputs = Array.from({ length: files }, (_, at) => `${folder}/${at}.mkv`);
    const findings = await Promise.all(outputs.map((output) => scheduler.run({ ...request, output }, {})));
    assert.deepEqual([findings.flat(), outputs.map((path) => packetTimes(path).length)], [[], Array(files).fill(10)]);
    assert.ok(commands.some((line) => /lp=\d+/.test(line)), `${cores} cores`);
  }
});
