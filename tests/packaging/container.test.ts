/** Runs only through `scripts/test-system container`, which builds the image `ffx-test`. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { sandbox, waitFor } from "../support/cli.ts";
import { codecsOf, episode, streamsOf } from "../support/media.ts";
import { listFiles, scratchFolder } from "../support/scratch.ts";
import { service } from "../support/service.ts";
import { tool, tryTool, words } from "../support/tools.ts";

const ignore = Deno.env.get("FFX_TEST_SYSTEM") !== "container";

function ownerOf(path) {
  const { uid, gid, mode } = Deno.statSync(path);
  return `${uid}:${gid} ${(mode & 0o777).toString(8)}`;
}

Deno.test("PACK-22 the container fixes a library as its owner, as a command and as a service", { ignore }, async () => {
  const [box, config] = [sandbox({ "a.mkv": episode() }), scratchFolder()];
  tool("chown", ["-R", "1234:5678", box.folder]);
  Deno.chmodSync(box.folder, 0o775);
  const name = tool("buildah", ["from", "--pull-never", "ffx-test"]).trim();
  using _container = { [Symbol.dispose]: () => tool("buildah", ["rm", name]) };
  const { Entrypoint, Cmd } = JSON.parse(tool("buildah", ["inspect", name])).OCIv1.config;
  const line = (command, options = "") =>
    words(
      "run --env PUID=1234 --env PGID=5678 --env UMASK=002",
      options,
      `-v ${box.folder}:/media -v ${config}:/config`,
      name,
      "--",
      Entrypoint,
      command,
    );
  const ffx = (...given) => tool("buildah", line(...given));

  assert.match(ffx("setup --check"), /^ok +ffmpeg +7\./m);
  ffx("policy set /media --keep-audio de,und --prefer-audio de");
  ffx("check . --fix");
  assert.equal(streamsOf(box.path("a.mkv")).length, 4);
  ffx("convert a.mkv -v h264 -p ultrafast -o out");
  assert.equal(codecsOf(box.path("out/a.mkv"))[0], "h264");
  assert.deepEqual([box.path("out"), box.path("out/a.mkv")].map(ownerOf), ["1234:5678 775", "1234:5678 664"]);
  assert.deepEqual(new Set(listFiles(config).map((file) => Deno.statSync(join(config, file)).uid)), new Set([1234]));
  assert.match(ffx("history", "--user 1234:5678"), /check \. --fix/);
  assert.match(ffx("version --licenses"), /^== deno /m);
  assert.match(tryTool("buildah", line("upgrade")).stderr, /runs in a container/);
  assert.match(tryTool("buildah", line("history", "--env PUID=me")).stderr, /must be numbers/);

  await using watch = service("buildah", line([...Cmd, "--settle", "0"]));
  await watch.says(/watching \/media/);
  Deno.copyFileSync(episode(), box.path(".b.mkv"));
  Deno.chownSync(box.path(".b.mkv"), 1234, 5678);
  Deno.renameSync(box.path(".b.mkv"), box.path("b.mkv"));
  await waitFor(() => box.list().some((path) => /trash.*b\.mkv/.test(path)), "the fix");
  // As `docker stop` does, this signals only the container's first process.
  let pid = watch.child.pid;
  while (!Deno.readTextFileSync(`/proc/${pid}/cmdline`).startsWith("/opt/ffx/deno")) {
    pid = parseInt(tool("pgrep", ["-P", `${pid}`]));
  }
  assert.match(Deno.readTextFileSync(`/proc/${pid}/status`), /^Uid:\s+1234\s[^]*^Groups:\s+5678\s*$/m);
  Deno.kill(pid, "SIGTERM");
  assert.equal((await watch.child.status).code, 0);
  assert.equal(streamsOf(box.path("b.mkv")).length, 4);
});
