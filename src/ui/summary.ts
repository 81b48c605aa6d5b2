import type { Outcome } from "../model/outcome.ts";
import { formatBytes, formatDuration } from "../model/units.ts";
import { label } from "./labels.ts";

const NAMED_FILES = 5;

/** Counts outcomes without keeping them in memory. */
export class Summary {
  readonly counts = { done: 0, planned: 0, unchanged: 0, failed: 0 };
  readonly #findings = new Map<string, string[]>();
  readonly #sources = new Set<string>();
  readonly #since = performance.now();
  #toReview = 0;
  #bytesBefore = 0;
  #bytesAfter = 0;

  add({ status, findings, source, size, plan }: Outcome): void {
    this.counts[status]++;
    if (findings.length > 0) this.#toReview++;
    for (const name of new Set(findings.map((finding) => finding.name))) {
      if (this.#findings.get(name)?.push(source) === undefined) this.#findings.set(name, [source]);
    }
    if (size === null) return;
    if (!this.#sources.has(source)) this.#bytesBefore += plan?.source.identity.size ?? 0;
    this.#sources.add(source);
    this.#bytesAfter += size;
  }

  get total(): number {
    return Object.values(this.counts).reduce((sum, count) => sum + count);
  }

  get exitCode(): number {
    return this.counts.failed > 0 ? 2 : this.#toReview > 0 ? 1 : 0;
  }

  lines(): string[] {
    const { done, planned, unchanged, failed } = this.counts;
    const counts = [
      planned > 0 ? `${planned} ${label("status.planned")}` : `${done} ${label("status.done")}`,
      ...unchanged > 0 ? [`${unchanged} ${label("status.unchanged")}`] : [],
      `${failed} ${label("status.failed")}`,
      `${this.#toReview} ${label("summary.review")}`,
    ].join(", ");
    const bytes = this.#bytesAfter > 0 ? `; ${formatBytes(this.#bytesBefore)} -> ${formatBytes(this.#bytesAfter)}` : "";
    const time = label("summary.in", { time: formatDuration((performance.now() - this.#since) / 1000) });
    const findings = [...this.#findings].map(([name, files]) =>
      `  ${name} (${files.length}): ${files.slice(0, NAMED_FILES).join(", ")}${files.length > NAMED_FILES ? ", …" : ""}`
    );
    return [`${counts}${bytes} ${time}`, ...findings];
  }
}
