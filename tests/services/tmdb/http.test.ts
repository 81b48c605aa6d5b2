import assert from "node:assert/strict";
import { join } from "node:path";
import { listFiles, scratchFolder } from "../../support/scratch.ts";
import { clientOf, startTmdb, TMDB_KEY, TMDB_TOKEN, tmdbError } from "../../support/tmdb.ts";

const untilDropped = ({ signal }) =>
  new Promise((resolve) => signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve()));

Deno.test("TMDB-6 429 and server errors are tried again", async () => {
  await using server = startTmdb();
  const faults = [tmdbError(429, 25, { "retry-after": "0" }), tmdbError(429, 25), new Response("", { status: 502 })];
  server.fault = () => faults.shift();
  assert.equal((await clientOf(server).show(4242)).name, "Harbor Lights");
  assert.equal(server.requests.length, 4);
});

Deno.test("TMDB-6 a Retry-After beyond all retryTiming is neither waited for nor ignored", async () => {
  for (const header of ["3600", new Date(Date.now() + 3600_000).toUTCString()]) {
    await using server = startTmdb();
    server.fault = () => tmdbError(429, 25, { "retry-after": header });
    await assert.rejects(clientOf(server).show(4242), /too many requests/);
    assert.equal(server.requests.length, 1);
  }
});

Deno.test("TMDB-6 after a failure, no other file asks again", async () => {
  const cases = [
    [() => tmdbError(503, 9), /HTTP status 503/, 4],
    [() => tmdbError(401, 7), /rejected the API key; check TMDB_API_KEY/, 1],
    [() => new Response("<html>Log in"), /is not from TMDB/, 1],
    [() => new Response("Not found", { status: 404 }), /is not from TMDB/, 1],
  ];
  for (const [fault, message, requests] of cases) {
    await using server = Object.assign(startTmdb(), { fault });
    const tmdb = clientOf(server);
    for (const id of [4242, 5151]) await assert.rejects(tmdb.show(id), message);
    assert.equal(server.requests.length, requests);
  }
});

Deno.test("TMDB-6 a silent server and an answer of another shape are failures", async () => {
  await using server = Object.assign(startTmdb(), { fault: untilDropped });
  const retryTiming = { timeout: 50, pause: 1, total: 60_000 };
  await assert.rejects(clientOf(server, { retryTiming }).show(4242), /no answer in time/);
  server.fault = () => Response.json({ id: "x" });
  await assert.rejects(clientOf(server).show(4242), /unknown format/);
});

Deno.test("TMDB-6 an interrupt ends a request and a pause", async () => {
  await using server = startTmdb();
  const [inRequest, inPause] = [new AbortController(), new AbortController()];
  server.fault = (request) => (inRequest.abort(), untilDropped(request));
  await assert.rejects(clientOf(server, { signal: inRequest.signal }).show(4242), { name: "AbortError" });
  server.fault = () => tmdbError(429, 25, { "retry-after": "50" });
  const tmdb = clientOf(server, { signal: inPause.signal, log: () => setTimeout(() => inPause.abort()) });
  await assert.rejects(tmdb.show(4242), { name: "AbortError" });
});

Deno.test("TMDB-7 a key or a token serves, and is written nowhere", async () => {
  for (const key of [TMDB_KEY, TMDB_TOKEN]) {
    const server = startTmdb();
    const [cacheFolder, written] = [scratchFolder(), []];
    const settings = { key, cacheFolder, log: (line) => written.push(line) };
    const failure = () => clientOf(server, settings).show(5151).catch((error) => written.push(Deno.inspect(error)));
    assert.equal((await clientOf(server, settings).show(4242)).year, 2019);
    server.fault = () => Response.json({ status_message: key }, { status: 400 });
    await failure();
    await server[Symbol.asyncDispose]();
    await failure();
    written.push(...listFiles(cacheFolder).map((name) => name + Deno.readTextFileSync(join(cacheFolder, name))));
    assert.match(written.join(), /HTTP status 400.*no connection.*Harbor Lights/s);
    assert.ok(!written.join().includes(key));
  }
});
