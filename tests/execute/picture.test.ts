import assert from "node:assert/strict";
import { assertOneError, sandbox } from "../support/cli.ts";
import { dolbyVision, hdr10, wideColour } from "../support/hdr.ts";
import { generate, packetTimes, picture, rawOutput, streamsOf, textFile } from "../support/media.ts";
import { identify } from "../support/tools.ts";

Deno.test("STR-9 the display shape and each frame's time survive", async () => {
  const upright = generate("mp4", picture(1, "96x64"));
  const bytes = Deno.readFileSync(upright);
  const matrixAt = new TextDecoder("latin1").decode(bytes).indexOf("tkhd") + 44;
  [0, 0x10000, 0, -0x10000, 0].forEach((value, at) => new DataView(bytes.buffer).setInt32(matrixAt + 4 * at, value));
  const box = sandbox({
    "wide.mkv": generate("mkv", picture(), "-vf setsar=2"),
    "odd.mkv": generate("mkv", picture(), "-vf scale=65:71,setsar=1 -c:v ffv1"),
    "turned.mp4": textFile("mp4", bytes),
    "uneven.mkv": generate(
      "mkv",
      picture(2),
      "-vf settb=1/1000,setpts=N*N*7+N*13 -fps_mode passthrough -enc_time_base 1/1000",
    ),
  });
  const shape = (name) => {
    const [{ width, height, sample_aspect_ratio: pixel = "1:1" }] = streamsOf(box.path(name));
    return (width / height * pixel.split(":")[0] / pixel.split(":")[1]).toFixed(2);
  };
  for (const [encoder, extension] of [["vp9", "webm"], ["h264", "mkv"]]) {
    await box.expect(0, `convert wide.mkv odd.mkv turned.mp4 uneven.mkv -v ${encoder} -o out`);
    assert.deepEqual(["wide", "odd", "turned"].map((name) => shape(`out/${name}.${extension}`)), [
      "2.00",
      "0.92",
      "0.67",
    ]);
    assert.deepEqual(packetTimes(box.path(`out/uneven.${extension}`)), packetTimes(box.path("uneven.mkv")));
  }
  await box.expect(0, "convert turned.mp4 -v copy");
  assert.equal(identify(box.path("turned.mkv")).tracks[0].properties.projection_pose_roll, -90);
});

Deno.test("STR-10 depth, colour signalling and mastering data survive every encoder", async () => {
  const hlg = generate(
    "mkv",
    picture(0.3),
    wideColour("arib-std-b67"),
  );
  const box = sandbox({ "pq.mp4": hdr10(), "hlg.mkv": hlg });
  for (const [encoder, extension] of [["vp9", "webm"], ["av1 -p 12", "webm"], ["hevc", "mkv"]]) {
    await box.expect(0, `convert pq.mp4 hlg.mkv -o out --force -v ${encoder}`);
    for (const [name, transfer] of [["pq", "smpte2084"], ["hlg", "arib-std-b67"]]) {
      const [stream] = streamsOf(box.path(`out/${name}.${extension}`));
      assert.deepEqual([stream.pix_fmt, stream.color_transfer, stream.color_primaries], [
        "yuv420p10le",
        transfer,
        "bt2020",
      ]);
    }
    const { max_luminance, min_luminance, max_content_light, max_frame_light } =
      identify(box.path(`out/pq.${extension}`)).tracks[0].properties;
    assert.deepEqual([max_luminance, min_luminance.toFixed(3), max_content_light, max_frame_light], [
      1000,
      "0.005",
      1000,
      400,
    ]);
  }
});

Deno.test("STR-11 a remux keeps Dolby Vision; an encode reports its loss, and refuses profile 5", async () => {
  const box = sandbox({ "eight.mp4": dolbyVision(8), "five.mp4": dolbyVision(5) });
  const profileOf = (name) => streamsOf(box.path(name))[0].side_data_list?.find((data) => data.dv_profile)?.dv_profile;
  await box.expect(0, "convert eight.mp4 five.mp4 -v copy");
  await box.expect(0, "convert five.mkv -v copy -o native");
  assert.deepEqual(["eight.mkv", "five.mkv", "native/five.mkv"].map(profileOf), [8, 5, 5]);
  const { records } = await box.expect(1, "convert eight.mp4 -v hevc -o out --json");
  assert.deepEqual([records[0].findings, profileOf("out/eight.mkv")], [["dolby-vision-lost"], undefined]);
  assertOneError(await box.ffx("convert five.mp4"), /profile 5 has no fallback.*--copy-video/);
});

Deno.test("EDIT-13 an edit keeps Dolby Vision, and is refused where the copy would lack it", async () => {
  const mov = Deno.readFileSync(dolbyVision(8));
  mov.set(new TextEncoder().encode("qt  "), 8);
  const box = sandbox({ "a.mp4": dolbyVision(8), "b.mov": textFile("mov", mov) });
  await box.expect(0, "edit a.mp4 --set title=New");
  assert(streamsOf(box.path("a.mp4"))[0].side_data_list.some((data) => data.dv_profile === 8));
  const { records: [{ error }] } = await box.expect(2, "edit b.mov --set title=New --json");
  assert.match(error, /would lose its Dolby Vision.*--copy-video/);
  assert.deepEqual(Deno.readFileSync(box.path("b.mov")), mov);
});

Deno.test("STR-12 only the interlaced frames are deinterlaced, and the frame rate stays", async () => {
  const combed =
    "-f lavfi -i color=s=64x64:r=25:d=0.4,format=yuv420p,geq=lum='if(mod(Y,2),200,40+8*N)':cb=128:cr=128 -c:v mpeg2video -q:v 1 -f mpeg2video";
  const halves = [generate("m2v", combed), generate("m2v", combed, "-vf setfield=tff -flags +ilme+ildct")];
  const box = sandbox({ "a.mkv": generate("mkv", "-fflags +genpts -i", [`concat:${halves.join("|")}`], "-c copy") });
  await box.expect(0, "convert a.mkv --deinterlace -v h264 -q 0");
  const [before, after] = ["a.mkv", "a_ffx.mkv"].map((name) =>
    rawOutput(box.path(name), "-fps_mode passthrough -pix_fmt yuv420p -f rawvideo")
  );
  const isUntouched = (frame) =>
    before.subarray(frame * 6144, (frame + 1) * 6144).every((value, at) => value === after[frame * 6144 + at]);
  assert.deepEqual([2, 5, 14, 17].map(isUntouched), [true, true, false, false]);
  assert.equal(after.length, before.length);
});
