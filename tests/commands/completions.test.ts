import assert from "node:assert/strict";
import { join } from "node:path";
import { PROGRAM, sandbox, waitFor } from "../support/cli.ts";
import { tool } from "../support/tools.ts";

const SHELLS = {
  bash: ["bash --norc", 'eval "$(ffx completions bash)"'],
  zsh: ["zsh -f", 'autoload compinit; compinit -uD; eval "$(ffx completions zsh)"'],
  fish: ["fish --no-config", "set fish_autosuggestion_enabled 0; ffx completions fish | source"],
};

/** What is typed before the Tab key, and the line afterwards. */
const LINES = {
  "ffx --json conv": "ffx --json convert",
  "ffx pattern te": "ffx pattern test",
  "ffx convert --stereo": "ffx convert --stereo-bitrate",
  "ffx convert --layout je": "ffx convert --layout jellyfin",
  "ffx inspect Har": "ffx inspect Harbor\\ Lights.mkv",
  "ffx convert -o sea": "ffx convert -o season/",
  "ffx pattern list Har": "ffx pattern list Harbor\\ Lights",
  "ffx check --show Low\\ T": "ffx check --show Low\\ Tide",
  "ffx check --show Tom": "ffx check --show Tom\\ \\&\\ \\$HOME",
  "ffx check --keep-audio en,orig": "ffx check --keep-audio en,original",
  "ffx check --play-on tv,kit": "ffx check --play-on tv,kitchen",
  "ffx convert -v he": "ffx convert -v hevc",
};

for (const [shell, [start, load]] of Object.entries(SHELLS)) {
  Deno.test(`PACK-15 ${shell} completes commands, subcommands, options, values and paths`, async () => {
    const box = sandbox();
    box.write("Harbor Lights.mkv", "");
    box.write("season/a.mkv", "");
    box.configure({ clients: { kitchen: { containers: ["mp4"], video: {}, audio: {} } } });
    const shows = ["Harbor Lights", "Low Tide", "Tom & $HOME"];
    for (const [at, name] of shows.entries()) await box.expect(0, `show add ${at + 1} --name`, [name]);
    Deno.symlinkSync(PROGRAM, join(box.home, "ffx"));
    const options = { cwd: box.folder, env: { ...box.env, PATH: `${box.home}:${box.env.PATH}` }, clearEnv: true };
    const tmux = (...args) => tool("tmux", ["-S", join(box.home, "tmux"), ...args], options);
    const sees = (text) => waitFor(() => tmux("capture-pane", "-p").includes(text), text);
    tmux("-f", "/dev/null", "new-session", "-d", "-x", "200", ...start.split(" "));
    try {
      tmux("send-keys", `${load}; echo LOAD''ED`, "Enter");
      await sees("LOADED");
      for (const [typed, completed] of Object.entries(LINES)) {
        tmux("send-keys", "C-u", typed, "Tab");
        await sees(completed);
      }
    } finally {
      tmux("kill-server");
    }
  });
}

Deno.test("PACK-15 the candidates are those of the command that the line names", async () => {
  const offered = async (...line) => (await sandbox().expect(0, "completions bash --", line)).stdout;
  assert.equal(await offered("--config", "convert", "up"), "upgrade\n");
  assert.equal(await offered("help", "history", "p"), "purge\n");
  assert.equal(await offered("upgrade", "--ch"), "--check\n--channel\n");
  assert.equal(await offered("inspect", "--", "--"), "");
  assert.equal(await offered("dub", "--audio", "d"), "da\ndv\ndz\nde\n");
  assert.equal(await offered("dub", "--subtitles", "en,ger"), "en,ger\n");
  assert.equal(await offered("check", "--play-on", "apple,a"), "apple,android\n");
  assert.equal(await offered("check", "--shrink", "h"), "h264\nhevc\n");
  assert.equal(await offered("check", "--hardware", "v"), "vaapi\nvideotoolbox\n");
});
