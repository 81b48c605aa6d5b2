import assert from "node:assert/strict";
import { join } from "node:path";
import { pathOnServer } from "../../../src/model/servers.ts";
import { assertOneError, ROOT, sandbox, waitFor } from "../../support/cli.ts";
import { episode, streamsOf } from "../../support/media.ts";
import { listFiles } from "../../support/scratch.ts";
import { startJellyfin, startPlex, startRadarr, startSonarr, TOKEN } from "../../support/servers.ts";
import { ffxService, freePort } from "../../support/service.ts";
import { startTmdb } from "../../support/tmdb.ts";
import { tool } from "../../support/tools.ts";

const FIX = "check media --fix --prefer-audio de";

function library(names, ...servers) {
  const box = sandbox(Object.fromEntries(names.map((name) => [`media/${name}`, episode()])));
  box.configure({ servers: servers.map(({ config }) => ({ map: { [box.path("media")]: "/data" }, ...config })) });
  box.env.TOKEN = TOKEN;
  return box;
}

const told = (...servers) => servers.map((server) => server.told.splice(0));

function assertTokenIsSecret(box, { stdout, stderr }) {
  const stored = listFiles(box.home).map((name) => Deno.readTextFileSync(join(box.home, name)));
  assert.ok(stored.length > 1);
  assert.deepEqual([stdout, stderr, ...stored].filter((text) => text.includes(TOKEN)), []);
}

Deno.test("SERV-1 SERV-3 each server hears of each folder once, after a run and after its undo", async () => {
  await using jellyfin = startJellyfin();
  await using plex = startPlex(["/data/tv", "/data/movies", "/data/t"]);
  await using sonarr = startSonarr([["/data/tv/Fog"], ["/data/tv/Fog & Sø+n/"], ["/data/tv/Other"]]);
  await using radarr = startRadarr([["/data/movies/Other"], ["/data/movies/Ferry"]]);
  const servers = [jellyfin, plex, sonarr, radarr];
  const box = library(
    ["tv/Fog & Sø+n/S1/a.mkv", "tv/Fog & Sø+n/S1/b.mkv", "tv/Fog & Sø+n/S2/c.mkv", "movies/Ferry/d.mkv"],
    ...servers,
  );
  const folders = ["/data/movies/Ferry", "/data/tv/Fog & Sø+n/S1", "/data/tv/Fog & Sø+n/S2"];
  const expected = [
    [folders],
    [[1, folders[1]], [1, folders[2]], [2, folders[0]]],
    [["RescanSeries", 2]],
    [["RescanMovie", 2]],
  ];
  await box.expect(0, FIX, "--dry-run");
  assert.deepEqual(servers.flatMap(({ requests }) => requests), []);
  const result = await box.expect(0, FIX, "--keep-audio de --verbose");
  assert.deepEqual(told(...servers), expected);
  assertTokenIsSecret(box, result);

  servers.forEach(({ requests }) => requests.length = 0);
  await box.expect(0, FIX);
  assert.deepEqual(servers.flatMap(({ requests }) => requests), []);
  await box.expect(0, "undo");
  assert.deepEqual(told(...servers), expected);
  await box.expect(0, FIX, "--no-notify");
  await box.expect(0, "--no-notify undo");
  assert.deepEqual(told(...servers), [[], [], [], []]);
});

Deno.test("SERV-1 a move tells both folders, a new file only its own, and a series that has moved is not scanned", async () => {
  await using jellyfin = startJellyfin();
  await using plex = startPlex(["/data"]);
  await using sonarr = startSonarr([["/data/new"]]);
  const box = library(["old/a.s01e01.mkv"], jellyfin, plex, sonarr);
  await box.expect(0, "convert media/old -v copy -o media/copy");
  assert.deepEqual(told(jellyfin, plex, sonarr), [[["/data/copy"]], [[1, "/data/copy"]], []]);
  await box.expect(0, "rename media/old -l Fog -o media/new");
  assert.deepEqual(told(jellyfin, sonarr), [[["/data/new", "/data/old"]], [["RescanSeries", 1]]]);
  told(plex);
  assert.match((await box.expect(0, "undo")).stderr, /Sonarr still has the folder .*new, which is gone/);
  assert.deepEqual(told(plex, sonarr), [[[1, "/data"], [1, "/data/old"]], []]);
  await box.expect(0, "rename media/old -l Fog -o media/new");
  told(sonarr);
  box.write("media/new/tvshow.nfo", "");
  assert.match((await box.expect(0, "rename media/new -l Mist -o media/newer")).stderr, /has no videos/);
  assert.deepEqual(told(sonarr), [[]]);
});

Deno.test("SERV-1 a watch tells after each batch, through a link to the library, and Plex scans once for many folders", async () => {
  await using plex = startPlex(["/data"]);
  const box = library(Array.from({ length: 51 }, (_, at) => `${at}/a.mkv`));
  Deno.symlinkSync("media", box.path("link"));
  box.configure({ servers: [{ ...plex.config, map: { [box.path("link")]: "/data" } }] });
  await box.expect(0, FIX);
  assert.deepEqual(told(plex), [[[1, null]]]);
  await using _watch = ffxService(box, "watch link/7 --fix --prefer-audio en --settle 0");
  await waitFor(() => plex.told.length > 0, "the scan");
  assert.deepEqual(plex.told, [[1, "/data/7"]]);
});

Deno.test("SERV-1 the longest entry of a map decides, and a Windows server gets backslashes", () => {
  const map = { "/mnt": "/all/", "/mnt/tv/": "D:\\TV", "c:\\Media": "/data", "/mnt/cafe\u0301": "\\\\nas\\films" };
  for (
    const [here, there] of Object.entries({
      "/mnt/tv/Fog/S1": "D:\\TV\\Fog\\S1",
      "/mnt/tv": "D:\\TV",
      "/mnt/tv2/a\\b": "/all/tv2/a\\b",
      "C:\\media\\Fog": "/data/Fog",
      "/mnt/caf\u00e9/x": "\\\\nas\\films\\x",
      "/srv/x": "/srv/x",
    })
  ) assert.equal(pathOnServer(here, map), there);
});

Deno.test("SERV-2 SERV-3 SERV-4 a server that fails costs one notice, and setup names the cause", async () => {
  await using silent = startJellyfin();
  await using refusing = startPlex([]);
  await using login = startSonarr([]);
  await using wrongType = startRadarr([]);
  await using working = startJellyfin();
  silent.fault = ({ signal }) => new Promise((resolve) => signal.onabort = () => resolve(new Response()));
  refusing.fault = () => new Response(`bad token ${TOKEN}`, { status: 401 });
  login.fault = () => new Response("<html>Please log in</html>");
  const others = [
    { ...wrongType.config, type: "sonarr" },
    { type: "Radarr", url: `user:secret@127.0.0.1:${freePort()}/radarr/`, tokenVariable: "$TOKEN" },
    { type: "plex", url: working.config.url },
  ].map((config) => ({ config }));
  const box = library(["a.mkv", "b.mkv"], silent, refusing, login, ...others, working);
  box.env.TOKEN = `"${TOKEN}"\r`;
  const causes = [
    /Jellyfin at .*no answer in time/,
    /Plex at .*the token was refused/,
    /Sonarr at .*the answer is not from Sonarr/,
    /Sonarr at .*the answer is not from Sonarr/,
    /Radarr at http:\/\/127.0.0.1:\d+\/radarr\b.*no connection/,
    /Plex at .*PLEX_TOKEN is not set/,
  ];
  const [result, setup] = await Promise.all([box.expect(0, FIX), box.expect(1, "setup --check --json")]);
  assert.equal(result.stderr.match(/was not told/g).length, causes.length);
  assert.deepEqual(working.told, [["/data"]]);
  const checks = setup.records.filter(({ item }) => item.startsWith("server "));
  assert.deepEqual(checks.map(({ status }) => status), [...causes.map(() => "missing"), "ok"]);
  causes.forEach((cause, at) => [result.stderr, checks[at].detail].forEach((text) => assert.match(text, cause)));
  assert.match(checks.at(-1).detail, /version 10.11.2/);
  [result, setup].forEach((each) => assertTokenIsSecret(box, each));
  assert.doesNotMatch(result.stderr + setup.stdout, /secret/);
});

Deno.test("SERV-3 a redirect is followed on the same server only, and a token in the configuration is not repeated", async () => {
  await using server = startJellyfin();
  await using other = startJellyfin();
  const box = library(["a.mkv"], { config: { ...server.config, url: `${server.config.url}/base` } });
  const redirect = (origin) => ({ url }) =>
    url.includes("/base/") ? Response.redirect(origin + new URL(url).pathname.slice("/base".length), 307) : undefined;
  server.fault = redirect(server.config.url);
  await box.expect(0, FIX);
  assert.deepEqual(server.told, [["/data"]]);
  server.fault = redirect(other.config.url);
  assert.match((await box.expect(0, "undo")).stderr, /redirects to another host/);
  assert.deepEqual(other.requests, []);

  for (const token of [TOKEN, `a${TOKEN}`, TOKEN.toUpperCase(), "xK3fQz-9yTbW_1mPeLs7"]) {
    box.configure({ servers: [{ ...server.config, tokenVariable: token }] });
    const result = await box.ffx(FIX);
    assertOneError(result, /the name of an environment variable/);
    assert.ok(!result.stderr.includes(token));
  }
});

Deno.test("SERV-5 original comes from Sonarr or Radarr, each asked once, and TMDB comes first", async () => {
  await using sonarr = startSonarr([["/data/tv/Nebel", "German"], ["/data/tv/Odd"], ["/elsewhere", "German", 4242]]);
  await using radarr = startRadarr([["/data/Ferry", "English (US)"]]);
  const names = [
    "tv/Nebel/S1/a.mkv",
    "tv/Nebel/S1/b.mkv",
    "Ferry/a.mkv",
    "tv/Odd/a.mkv",
    "in/harbor.lights.s01e01.mkv",
  ];
  const box = library(names, sonarr, radarr);
  const audioOf = (name) =>
    streamsOf(box.path(`media/${name}`)).filter((each) => each.codec_type === "audio").map(({ tags }) => tags.language);
  const keep = "--fix --keep-audio original --no-notify";
  await box.expect(1, "check media/tv media/Ferry", keep);
  assert.deepEqual(names.slice(0, -1).map(audioOf), [["ger"], ["ger"], ["eng"], ["eng", "ger"]]);
  assert.deepEqual([sonarr, radarr].map(({ requests }) => requests.length), [2, 2]);

  await box.expect(0, "show add 4242 --name Harbor");
  await box.expect(0, "check media/in --show 4242", keep);
  assert.deepEqual(audioOf(names.at(-1)), ["ger"]);
  await box.expect(0, "undo --no-notify");
  await using tmdb = startTmdb();
  Object.assign(box.env, tmdb.env);
  await box.expect(0, "check media/in --show 4242", keep);
  assert.deepEqual(audioOf(names.at(-1)), ["eng"]);
});

Deno.test("SERV-2 SERV-5 while Sonarr is down, original drops no track", async () => {
  const box = library(["a.mkv", "b.mkv"], {
    config: { type: "sonarr", url: `127.0.0.1:${freePort()}`, tokenVariable: "TOKEN" },
  });
  const before = box.snapshot();
  const { stderr } = await box.expect(1, "check media --fix --keep-audio original");
  assert.equal(stderr.match(/cannot tell the original language: no connection/g).length, 1);
  assert.deepEqual(box.snapshot(), before);
});

Deno.test("SERV-6 the stand-ins agree with the published types", () => {
  tool(Deno.execPath(), ["check", "--quiet", "tests/support/servers.ts"], { cwd: ROOT });
});
