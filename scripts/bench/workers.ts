import { makeLongFile } from "./footage.ts";
import { benchFolder, type Contender, race, report, shell } from "./measure.ts";

const ROUNDS = 3;
const MIN_SPEED_UP = 1.8;
const MAX_OVERHEAD = 0.1;

export function workers(): void {
  using folder = benchFolder(false);
  makeLongFile(folder.path);
  const port = freePort();
  const queue = `--queue redis://127.0.0.1:${port}`;
  const workerLine = (core: number): string =>
    inBackground(`taskset -c ${core} "$FFX" worker -j 1 --root . ${queue}`, `worker${core}`, "ready for");
  const convert = (options: string): Contender => ({
    before: "rm -rf out",
    line: `"$FFX" convert long -o out ${options}`,
  });
  try {
    shell(
      inBackground(`redis-server --bind 127.0.0.1 --port ${port} --save ''`, "redis", "Ready to accept"),
      folder.path,
    );
    shell(workerLine(0), folder.path);
    // The second worker is started and stopped in each round, so that the three set-ups run in turns.
    const [one = NaN, two = NaN, local = NaN] = race(
      folder.path,
      ROUNDS,
      convert(queue),
      { ...convert(queue), before: `rm -rf out; ${workerLine(1)}` },
      { ...convert(""), before: "rm -rf out; kill $(cat worker1.pid); rm worker1.pid; sleep 1" },
    );
    const seconds = (value: number): string => `${value.toPrecision(3)} s`;
    const speedUp = `${seconds(two)}; one worker ${seconds(one)}; ${(one / two).toFixed(2)} times as fast`;
    report("The long file on two one-core workers", speedUp, `at least ${MIN_SPEED_UP}`, one / two >= MIN_SPEED_UP);
    const overhead = two / local - 1;
    report(
      "The queue's overhead",
      `${(overhead * 100).toFixed(1)}% over ${seconds(local)} locally`,
      "under 10%",
      overhead < MAX_OVERHEAD,
    );
  } finally {
    shell("kill $(cat *.pid); sleep 1", folder.path);
  }
}

function inBackground(line: string, name: string, ready: string): string {
  return `: >${name}.log; ${line} >${name}.log 2>&1 & echo $! >${name}.pid; timeout 30 sh -c 'until grep -q "${ready}" ${name}.log; do sleep 0.1; done'`;
}

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}
