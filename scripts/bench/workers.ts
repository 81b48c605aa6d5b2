import { makeLongFile } from "./footage.ts";
import { benchFolder, type Contender, race, report, shell } from "./measure.ts";

const MIN_SPEED_UP = 1.8;
const MAX_OVERHEAD = 0.1;

export function workers(): void {
  using folder = benchFolder(false);
  makeLongFile(folder.path);
  const port = freePort();
  const queue = `--queue redis://127.0.0.1:${port}`;
  const inBackground = (line: string, name: string, ready: string): void =>
    void shell(
      `${line} >${name}.log 2>&1 & echo $! >>pids; timeout 30 sh -c 'until grep -q "${ready}" ${name}.log; do sleep 0.1; done'`,
      folder.path,
    );
  const startWorker = (core: number): void =>
    inBackground(`taskset -c ${core} "$FFX" worker -j 1 --root . ${queue}`, `worker${core}`, "ready for");
  const convert = (options: string): Contender => ({
    before: "rm -rf out",
    line: `"$FFX" convert long -o out ${options}`,
  });
  try {
    inBackground(`redis-server --bind 127.0.0.1 --port ${port} --save ''`, "redis", "Ready to accept");
    startWorker(0);
    const [one = NaN] = race(folder.path, 1, convert(queue));
    startWorker(1);
    const [two = NaN, local = NaN] = race(folder.path, 1, convert(queue), convert(""));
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
    shell("kill $(cat pids); sleep 1", folder.path);
  }
}

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}
