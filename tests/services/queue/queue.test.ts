import assert from "node:assert/strict";
import { join } from "node:path";
import { Queue, Worker } from "bullmq";
import { cardText } from "../../../src/services/queue/messages.ts";
import { assertOneError, sandbox, sha256, waitFor } from "../../support/cli.ts";
import {
  cuesOf,
  decodeErrors,
  generate,
  once,
  packetTimes,
  picture,
  plainMp4,
  srt,
  tone,
} from "../../support/media.ts";
import { listFiles } from "../../support/scratch.ts";
import { ffxService, freePort, startRedis } from "../../support/service.ts";
import { tool, words } from "../../support/tools.ts";

const FAST = "-v h264 -p ultrafast -o out";
const long = once(() => generate("mkv", picture(32), tone(32), "-g 20 -c:a flac"));

/** A worker with a home of its own. With `holds`, its ffmpeg waits until `release` is called. */
async function startWorker(box, url, { holds = false, options = ["--root", box.folder], env = {} } = {}) {
  const own = sandbox();
  Object.assign(own.env, { FFX_QUEUE_LOCK_SECONDS: "3" }, env);
  if (holds) own.wrapFfmpeg("echo >>held; until [ -f go ]; do sleep 0.05; done");
  const worker = ffxService(own, "worker -j 1 --json --queue", [url], options);
  await worker.says(/ready for jobs from \S+, 1 at a time/);
  return {
    ...worker,
    home: own.home,
    isHolding: () => waitFor(() => own.list().includes("held"), "a job"),
    runs: () => own.read("held").length,
    release: () => own.write("go", ""),
  };
}

Deno.test("QUEUE-1 two workers share files and chunks, and the submitter joins, verifies and commits", async () => {
  const box = sandbox({ "a.mkv": long(), "b.mp4": plainMp4(), "subs/b.de.srt": srt() });
  const mount = join(box.home, "mount");
  Deno.symlinkSync(box.folder, mount);
  await using redis = await startRedis();
  await using one = await startWorker(box, redis.url, { holds: true });
  await using two = await startWorker(box, redis.url, {
    holds: true,
    options: ["--root", mount, "--map", `${box.folder}=${mount}`],
  });
  box.wrapFfmpeg("exit 1");
  const { result } = box.start(`convert a.mkv b.mp4 ${FAST} --subtitle-directory subs --queue ${redis.url}`);
  await Promise.all([one.isHolding(), two.isHolding()]);
  [one, two].forEach((worker) => worker.release());
  const { code, stderr } = await result;
  assert.equal(code, 0, stderr);
  assert.match(stderr, /^2 done, 0 failed, 0 to review; /m);
  assert.equal(one.records().length + two.records().length, 6);
  assert.deepEqual([packetTimes(box.path("out/a.mkv")), decodeErrors(box.path("out/a.mkv"))], [
    packetTimes(long()),
    "",
  ]);
  assert.deepEqual([cuesOf(box.path("out/b.mkv")), box.list().length], [["One", "Two"], 5]);
  assert.equal(await one.stop("SIGTERM"), 0);
});

for (const signal of ["SIGKILL", "SIGTERM"]) {
  Deno.test(`QUEUE-2 after ${signal} a worker's job goes to another`, async () => {
    const box = sandbox({ "a.mp4": plainMp4() });
    await using redis = await startRedis();
    await using first = await startWorker(box, redis.url, { holds: true });
    const { result } = box.start(`convert a.mp4 ${FAST} --queue ${redis.url}`);
    await first.isHolding();
    await using second = await startWorker(box, redis.url);
    await first.stop(signal);
    assert.deepEqual([(await result).code, second.records().length, box.list()], [0, 1, ["a.mp4", "out/a.mkv"]]);
  });
}

Deno.test("QUEUE-3 a worker that was only slow cannot overwrite the accepted result", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await using redis = await startRedis();
  await using slow = await startWorker(box, redis.url, { holds: true });
  const { result } = box.start(`convert a.mp4 ${FAST} --queue ${redis.url}`);
  await slow.isHolding();
  slow.child.kill("SIGSTOP");
  await using _other = await startWorker(box, redis.url);
  assert.equal((await result).code, 0);
  const accepted = sha256(box.path("out/a.mkv"));
  slow.release();
  slow.child.kill("SIGCONT");
  await slow.says(/given to another worker|ffmpeg failed/);
  assert.deepEqual([sha256(box.path("out/a.mkv")), box.list()], [accepted, ["a.mp4", "out/a.mkv"]]);
});

for (const signal of ["SIGKILL", "SIGINT"]) {
  Deno.test(`QUEUE-4 a submitter that is restarted after ${signal} joins its batch again`, async () => {
    const box = sandbox({ "a.mkv": long(), "b.mp4": plainMp4() });
    const line = `convert . ${FAST} --queue`;
    await using redis = await startRedis();
    await using queue = Object.assign(new Queue("ffx", { connection: { host: "127.0.0.1", port: redis.port } }), {
      [Symbol.asyncDispose]: () => queue.close(),
    });
    await using worker = await startWorker(box, redis.url, { holds: true });
    const { child, result } = box.start(line, redis.url);
    await waitFor(
      async () => await queue.getWaitingCount() === 5 && await queue.getActiveCount() === 1,
      "the whole batch",
    );
    child.kill(signal);
    await result;
    worker.release();
    await waitFor(() => worker.records().length >= 2, "work without the submitter");
    await box.expect(0, line, redis.url);
    assert.deepEqual([worker.runs(), box.list()], [6, ["a.mkv", "b.mp4", "out/a.mkv", "out/b.mkv"]]);
  });
}

Deno.test("QUEUE-5 the batch goes on when Redis restarts and has lost everything", async () => {
  const box = sandbox({ "a.mkv": long() });
  await using redis = await startRedis();
  await using worker = await startWorker(box, redis.url, { holds: true });
  await using submitter = ffxService(box, `convert a.mkv ${FAST} --queue ${redis.url}`);
  await worker.isHolding();
  await redis.stop("SIGKILL");
  await submitter.says(/lost the connection to Redis at 127\.0\.0\.1/);
  await using _restarted = await startRedis({ port: redis.port });
  worker.release();
  await submitter.says(/1 done, 0 failed/);
  assert.deepEqual(packetTimes(box.path("out/a.mkv")), packetTimes(long()));
});

Deno.test("QUEUE-6 ffx says so when Redis is unreachable or no worker is there", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const nobody = `redis://127.0.0.1:${freePort()}`;
  assertOneError(
    await box.ffx(`convert a.mp4 --queue ${nobody}`),
    /cannot reach Redis at 127\.0\.0\.1:\d+ \(.*ECONNREFUSED/,
  );
  assertOneError(await box.ffx(`worker --root . --queue ${nobody}`), /cannot reach Redis/);
  await using redis = await startRedis();
  box.env.FFX_QUEUE_WAIT_SECONDS = "1";
  assert.match(
    (await box.expect(2, `convert a.mp4 --queue ${redis.url}`)).stderr,
    /no worker is connected.*no worker connected to .* `ffx worker`/s,
  );
  assert.deepEqual(box.list(), ["a.mp4"]);
});

Deno.test("QUEUE-7 a worker uses only its own profiles, and one that lacks an encoder is named as the reason", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  box.configure({ encoders: { mine: ["-c:v", "mpeg4"] } });
  await using redis = await startRedis();
  await using _plain = await startWorker(box, redis.url);
  assert.match(
    (await box.expect(2, `convert a.mp4 -v mine --queue ${redis.url}`)).stderr,
    /no worker has the encoder or profile mine/,
  );
  box.write("worker.json", JSON.stringify({ encoders: { mine: ["-c:v", "ffv1"] } }));
  await using _able = await startWorker(box, redis.url, { env: { FFX_CONFIG: box.path("worker.json") } });
  await box.expect(0, `convert a.mp4 -v mine --queue ${redis.url}`);
  assert.equal((await box.expect(0, "inspect a.mkv")).records[0].tracks[0].codec, "ffv1");
});

Deno.test("QUEUE-7 QUEUE-8 a worker refuses other versions, invalid data, and paths outside its roots, also through links", async () => {
  const box = sandbox({ "root/a.mp4": plainMp4(), "outside/b.mp4": plainMp4() });
  Deno.symlinkSync(box.path("outside/b.mp4"), box.path("root/link.mp4"));
  Deno.symlinkSync(box.path("outside"), box.path("root/door"));
  await using redis = await startRedis();
  await using worker = await startWorker(box, redis.url, { options: ["--root", box.path("root")] });
  for (
    const paths of [
      "outside/b.mp4 -o root",
      "root/link.mp4 -o root",
      "root/a.mp4 -o outside",
      "root/a.mp4 -o root/door",
    ]
  ) {
    assert.match(
      (await box.expect(2, `convert ${paths} --queue ${redis.url}`)).stderr,
      /worker .*outside this worker's --root folders/,
    );
  }
  const queue = new Queue("ffx", { connection: { host: "127.0.0.1", port: redis.port } });
  try {
    const folder = box.path("root/.ffx-work-x/piece-remote");
    box.write("root/.ffx-work-x/piece-remote/.keep", "");
    box.write("root/list.avi", "ffconcat version 1.0\nfile link.mp4\n");
    const track = {
      type: "audio",
      input: { kind: "source", index: 1, codec: "aac" },
      handling: { kind: "copy" },
      dropped: [],
    };
    const job = {
      tracks: [track],
      container: "mkv",
      cut: null,
      timeline: { kind: "whole", lead: 0, keptGap: null },
      hasLateStreams: false,
      keyFrames: null,
      seconds: 1,
      headerRoom: 0,
    };
    const order = (name, changes = {}) => ({
      version: 1,
      folder,
      sourceSize: box.read(name).length,
      job: { ...job, source: box.path(name), ...changes },
    });
    const cases = [
      [{ ...order("root/a.mp4"), version: 2 }, /the job has version 2, but this worker uses version 1/],
      [order("root/a.mp4", { arguments: ["-f", "null"] }), /not valid at job\.arguments/],
      [order("root/a.mp4", { cut: { start: "1 -i x", duration: 1 } }), /not valid at job\.cut\.start/],
      [{ ...order("root/a.mp4"), folder: box.path("root") }, /is not an ffx work folder/],
      [order("root/list.avi"), /not on whitelist/],
    ];
    for (const [data, message] of cases) {
      await queue.add("encode", data);
      await worker.says(message);
    }
    assert.deepEqual([listFiles(folder), listFiles(box.path("outside"))], [[".keep"], ["b.mp4"]]);
  } finally {
    await queue.close();
  }
});

Deno.test("QUEUE-9 rediss:// and passwords work, and a password is never printed or logged", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const [port, key, certificate] = [freePort(), join(box.home, "key.pem"), join(box.home, "cert.pem")];
  const subject = "-subj /CN=localhost -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
  tool(
    "openssl",
    words(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 ${subject} -keyout ${key} -out ${certificate}`,
    ),
  );
  const tls = `--port 0 --tls-port ${port} --tls-cert-file ${certificate} --tls-key-file ${key} --tls-auth-clients no`;
  await using _redis = await startRedis({ port, args: words(tls, ["--requirepass", "hush@hush"]) });
  const url = `rediss://:hush%40hush@127.0.0.1:${port}`;
  const untrusted = await box.expect(2, "convert a.mp4 --debug --queue", url);
  box.env.DENO_CERT = certificate;
  await using worker = await startWorker(box, `rediss://127.0.0.1:${port}`, {
    env: { DENO_CERT: certificate, FFX_QUEUE_PASSWORD: "hush@hush" },
  });
  const wrong = await box.expect(2, "convert a.mp4 --debug --queue", url.replace("%40", "x"));
  assert.match(wrong.stderr, /check the password/);
  const none = await box.expect(2, `convert a.mp4 --queue rediss://127.0.0.1:${port}`);
  assert.match(none.stderr, /needs a password; set FFX_QUEUE_PASSWORD/);
  const results = [
    untrusted,
    wrong,
    await box.expect(2, `convert a.mp4 --qeue=${url}`),
    await box.expect(0, `convert a.mp4 ${FAST} --debug --queue`, url),
  ];
  const stored = [box.home, worker.home].flatMap((home) =>
    listFiles(home).filter((name) => name.startsWith(".local")).map((name) => Deno.readTextFileSync(join(home, name)))
  );
  assert.doesNotMatch(
    [...[...results, worker.printed].flatMap(({ stdout, stderr }) => [stdout, stderr]), ...stored].join(),
    /hush/,
  );
});

Deno.test("QUEUE-7 the submitter says so when every worker speaks another job version", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await using redis = await startRedis();
  const name = cardText({ version: 2, host: "later", jobs: 1, encoders: ["h264", "opus"] });
  const later = new Worker("ffx", () => assert.fail("it was sent a job"), {
    connection: { host: "127.0.0.1", port: redis.port },
    name,
  });
  try {
    await later.waitUntilReady();
    const { stderr } = await box.expect(2, `convert a.mp4 ${FAST} --queue ${redis.url}`);
    assert.match(
      stderr,
      /the workers use job version 2, but this ffx uses version 1.*run the same ffx version on every machine/s,
    );
    assert.deepEqual(box.list(), ["a.mp4"]);
  } finally {
    await later.close();
  }
});

Deno.test("QUEUE-11 a worker on another database does not count, and a missing database is an error", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  await using redis = await startRedis();
  await using _worker = await startWorker(box, `${redis.url}/1`);
  box.env.FFX_QUEUE_WAIT_SECONDS = "1";
  assert.match((await box.expect(2, "convert a.mp4", FAST, "--queue", redis.url)).stderr, /no worker connected/);
  await box.expect(0, "convert a.mp4", FAST, "--queue", `${redis.url}/1`);
  for (const command of ["convert a.mp4", "worker --root ."]) {
    assertOneError(await box.ffx(command, "--queue", `${redis.url}/99`), /has no database 99/);
  }
});

Deno.test("QUEUE-11 a Redis user without CLIENT LIST can submit, and one without INFO is told", async () => {
  const box = sandbox({ "a.mp4": plainMp4() });
  const port = freePort();
  const user = (name, denied) => `--user ${name} on >secret ~* &* +@all -${denied}`;
  await using _redis = await startRedis({
    port,
    args: words(`--port ${port}`, user("a", "client"), user("b", "info")),
  });
  const url = (name) => `redis://${name}:secret@127.0.0.1:${port}`;
  assertOneError(await box.ffx("convert a.mp4 --queue", url("b")), /may not run INFO; allow it with ACL SETUSER/);
  box.env.FFX_QUEUE_WAIT_SECONDS = "1";
  assert.match((await box.expect(2, "convert a.mp4", FAST, "--queue", url("a"))).stderr, /no worker connected/);
  delete box.env.FFX_QUEUE_WAIT_SECONDS;
  await using _worker = await startWorker(box, url("a"));
  assert.match((await box.expect(0, "convert a.mp4", FAST, "--queue", url("a"))).stderr, /may not run CLIENT LIST/);
});
