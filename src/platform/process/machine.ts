import type { Limits } from "./limits.ts";

/** The cores that `--cpu` allows, and the memory that is free, within a container's limit. */
export function thisMachine({ cpu }: Limits): { cores: number; memory: number } {
  const { available, free } = Deno.systemMemoryInfo();
  return {
    cores: Math.min(navigator.hardwareConcurrency, Math.ceil((cpu ?? Infinity) / 100)),
    memory: Math.min(available || free, containerLimit()),
  };
}

function containerLimit(): number {
  try {
    return Number(Deno.readTextFileSync("/sys/fs/cgroup/memory.max")) || Infinity;
  } catch {
    return Infinity;
  }
}
