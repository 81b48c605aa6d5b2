import assert from "node:assert/strict";
import { readHeader } from "../../src/analyze/header.ts";
import { scanHeader } from "../../src/analyze/scan.ts";
import { mediaOf } from "../../src/ffprobe/media.ts";
import { probe } from "../../src/ffprobe/probe.ts";
import { readMp4Header } from "../../src/mp4/header/read.ts";
import { FileBlocks } from "../../src/platform/files/blocks.ts";
import { generate, once, picture, srt, textFile, tone } from "../support/media.ts";
import { seededRandom } from "../support/random.ts";

async function readNatively(path) {
  using blocks = await FileBlocks.open(path, Deno.statSync(path).size);
  const header = await readMp4Header(blocks);
  return header && mediaOf(path, header);
}

const chapters = once(() =>
  textFile(
    "txt",
    `;FFMETADATA1\n${
      [[0, 400, "Opening"], [400, 1500, "Übergang"], [1500, 2000, "End"]]
        .map(([start, end, title]) => `[CHAPTER]\nTIMEBASE=1/1000\nSTART=${start}\nEND=${end}\ntitle=${title}\n`).join(
          "",
        )
    }`,
  )
);
const cover = once(() => generate("jpg", picture(), "-frames:v 1"));
const av = (extension, ...options) => generate(extension, picture(2), tone(2), ...options);
const tags = (...pairs) => pairs.flatMap((pair) => ["-metadata", pair]);
const FRAGMENTS = "-g 5 -movflags frag_keyframe+empty_moov";

const USUAL = {
  "moov at the end": () => av("mp4"),
  "moov first": () => av("mp4", "-movflags faststart"),
  "M4V": () => av("m4v", "-ac 6"),
  "MOV": () => av("mov", "-metadata:s:a language=ger", tags("title=Tide", "creation_time=2020-02-03T04:05:06Z")),
  "HEVC and AC-3": () => av("mp4", "-c:v libx265 -x265-params log-level=0 -tag:v hvc1 -c:a ac3 -ac 6"),
  "VP9 and Opus": () => av("mp4", "-c:v libvpx-vp9 -c:a libopus -ac 2"),
  "MPEG-4 and E-AC-3": () => av("mp4", "-c:v mpeg4 -c:a eac3 -ac 6 -ar 44100"),
  "anamorphic, with late audio": () => generate("mp4", picture(2), "-itsoffset 0.5", tone(2), "-aspect 16:9"),
  "audio alone": () => generate("m4a", tone()),
  "languages, flags and handler titles": () =>
    av(
      "mp4",
      ["-i", srt()],
      "-map 0 -map 1 -map 1 -map 2 -map 2 -c:s mov_text -metadata:s:a:0 language=ger -metadata:s:a:1 language=fra",
      "-metadata:s:a:1 handler_name=Réalisateur -metadata:s:a:1 title=Réalisateur -disposition:a:1 comment",
      "-disposition:s:0 forced -disposition:s:1 default+hearing_impaired+captions",
    ),
  "iTunes tags and a cover": () =>
    av(
      "mp4",
      ["-i", cover()],
      "-map 0 -map 1 -map 2 -c:v:1 copy -disposition:v:1 attached_pic",
      tags(
        "title=Die Flut 🌊",
        "show=Harbor",
        "season_number=2",
        "episode_sort=7",
        "track=7/10",
        "disc=1",
        "hd_video=1",
      ),
      tags("media_type=10", "date=2019", "description=a\nb", "genre=Drama", "location=+40.6800-074.4999/"),
    ),
  "free tags": () => av("mp4", "-movflags use_metadata_tags", tags("mood=calm")),
  "chapters": () => av("mp4", ["-i", chapters()], "-map 0 -map 1 -map_chapters 2"),
  "chapters in a track alone": () => av("mov", ["-i", chapters()], "-map 0 -map 1 -map_chapters 2"),
  "fragments": () => av("mp4", FRAGMENTS),
  "fragments without B-frames": () => generate("mp4", picture(3), tone(2), `-bf 0 ${FRAGMENTS}+default_base_moof`),
};

const UNUSUAL = {
  "PCM": () => av("mov", "-c:a pcm_s16le"),
  "MP3": () => av("mp4", "-c:a libmp3lame"),
  "AAC that may hold SBR": () => av("mp4", "-ar 22050"),
  "a time code": () => av("mov", "-timecode 01:00:00:00"),
  "a title that only some ffprobe versions read": () => av("mp4", "-metadata:s:a title=Deutsch"),
  "samples before the fragments": () => av("mp4", "-g 5 -movflags frag_keyframe"),
  "another format under this name": () => av("mp4", "-f avi"),
};

for (const [name, make] of Object.entries(USUAL)) {
  Deno.test(`SCAN-1 the same as ffprobe: ${name}`, async () => {
    const path = make();
    // ffprobe 9 no longer shows an empty vendor.
    const comparable = (media) =>
      JSON.parse(JSON.stringify(media), (_, value) => value === "[0][0][0][0]" ? undefined : value);
    const [ours, theirs] = [await readNatively(path), (await probe(path)).media];
    // ffprobe 5.1 gives the header's duration, which is rounded up to a millisecond. Later versions add up the samples.
    const isRoundedUp = ours.duration === Math.ceil(theirs.duration * 1000) / 1000;
    assert.deepEqual(comparable(ours), comparable(isRoundedUp ? { ...theirs, duration: ours.duration } : theirs));
  });
}

Deno.test("SCAN-1 what is not understood is left to ffprobe", async () => {
  for (const [name, make] of Object.entries(UNUSUAL)) {
    const path = make();
    assert.equal(await readNatively(path), null, name);
    const { source } = await scanHeader(path, null, new AbortController().signal);
    assert.deepEqual(source.media, (await readHeader(path)).source.media, name);
  }
});

Deno.test("SCAN-2 a damaged header is read or declined, and never throws", async () => {
  const random = seededRandom();
  const below = (limit) => Math.floor(random() * limit);
  const names = ["MOV", "languages, flags and handler titles", "iTunes tags and a cover", "chapters", "fragments"];
  const seeds = names.map((name) => Deno.readFileSync(USUAL[name]()));
  const [path, results] = [textFile("mp4", ""), new Set()];
  for (let run = 0; run < Number(Deno.env.get("FFX_FUZZ_RUNS") ?? 3000); run++) {
    const bytes = seeds[run % seeds.length].slice();
    const text = new TextDecoder("latin1").decode(bytes);
    const starts = [...text.matchAll(/moov|trak|stsd|esds|udta|ilst|data|chpl|st[a-z]{2}|elst|moof|traf|trun/g)];
    for (let left = 1 + below(4); left > 0; left--) {
      const at = starts[below(starts.length)].index - 4 + below(60);
      bytes.fill([0, 1, 255, below(256)][below(4)], at, at + 1 + below(2) * 3);
    }
    Deno.writeFileSync(path, run % 10 === 0 ? bytes.subarray(0, 1 + below(bytes.length)) : bytes);
    results.add(await readNatively(path) === null);
  }
  assert.equal(results.size, 2, "some files are read, and some declined");
});
