import { from2To3 } from "./2-to-3.ts";
import { from3To4 } from "./3-to-4.ts";
import { from4To5 } from "./4-to-5.ts";
import type { MigrationStep } from "./step.ts";

export const STEPS: readonly MigrationStep[] = [from2To3, from3To4, from4To5];
