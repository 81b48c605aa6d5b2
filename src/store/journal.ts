import type { DatabaseSync, SQLInputValue, SQLOutputValue, StatementSync } from "node:sqlite";
import type { FileIdentity } from "../model/identity.ts";
import type { Finding, Route } from "../model/plan.ts";
import type { PatternId } from "../model/rules/rules.ts";
import type { KnownFile, TakenStep } from "../model/step.ts";
import { explainDatabaseFault } from "./faults.ts";
import { decodeSteps, encodeSteps, openJournalFile, PATTERN_FILES, RESTORED_FILES } from "./journal-file.ts";

/** Records how ffx made an output, so that it is not made twice or mistaken for a source. */
export interface OutputRecord {
  readonly source: KnownFile;
  /** A hash of the plan. */
  readonly fingerprint: string;
  readonly findings: readonly Finding[];
  /** The output is only a part of its source (`--cut`). */
  readonly isCut?: boolean;
  /** The source was removed, so the output may be the only copy. */
  readonly isSuccessor?: boolean;
  /** The source's length in seconds and its `Content.start`, to recognise a better copy of the same episode. */
  readonly sourceDuration?: number | null;
  readonly sourceStart?: number | null;
}

/** What a run does to one file: all of its steps or none. */
export interface Action {
  readonly source: string;
  readonly target: string;
  readonly route: Route;
  readonly steps: readonly TakenStep[];
  /** Folders created by the action. An undo removes them if they are empty. */
  readonly folders: readonly string[];
  readonly output: OutputRecord | null;
  /** The ID of the action that this one undoes. */
  readonly undoes: number | null;
}

/** `final` means done and impossible to undo, because a file was deleted or purged. */
type ActionState = "pending" | "done" | "undone" | "final";

export interface StoredAction extends Action {
  readonly id: number;
  readonly run: number;
  readonly state: ActionState;
}

export interface RunSummary {
  readonly id: number;
  readonly command: string;
  /** ISO 8601, in UTC. */
  readonly started: string;
  readonly isUndo: boolean;
  readonly counts: Readonly<Record<ActionState, number>>;
}

export interface PatternFile extends KnownFile {
  /** Its `Content.start`. */
  readonly start: number | null;
  readonly pattern: PatternId;
}

type Row = Record<string, SQLOutputValue>;

export class Journal implements Disposable {
  readonly #database: DatabaseSync;
  readonly #statements = new Map<string, StatementSync>();
  #changed = false;

  constructor(readonly path: string) {
    this.#database = openJournalFile(path);
  }

  [Symbol.dispose](): void {
    this.#shrink();
    this.#database.close();
  }

  /** With `durable`, the changes are synced to disk. Otherwise they survive a killed process, but not a power cut. */
  transaction<T>(durable: boolean, change: () => T): T {
    try {
      this.#database.exec(`PRAGMA synchronous = ${durable ? "FULL" : "NORMAL"}; BEGIN IMMEDIATE`);
      const result = change();
      this.#database.exec("COMMIT");
      this.#changed = true;
      return result;
    } catch (error) {
      if (this.#database.isTransaction) this.#database.exec("ROLLBACK");
      throw explainDatabaseFault(error, "write the journal", this.path);
    }
  }

  addRun(command: string): number {
    return this.#insert("INSERT INTO runs (command, started) VALUES (?, ?)", command, new Date().toISOString());
  }

  addAction(run: number, { source, target, route, undoes, folders, output, steps }: Action): number {
    return this.#insert(
      `INSERT INTO actions (run, state, source, target, route, undoes, folders, output, steps)
       VALUES (?, 'pending', ?, ?, ?, ?, ?, ?, ?)`,
      ...[run, source, target, route, undoes, JSON.stringify(folders), JSON.stringify(output), encodeSteps(steps)],
    );
  }

  /** Null leaves the steps as they are. */
  setState(action: number, state: ActionState, steps: readonly TakenStep[] | null): void {
    this.#statement("UPDATE actions SET state = ?, steps = coalesce(?, steps) WHERE id = ?")
      .run(state, steps && encodeSteps(steps), action);
  }

  makeFinal(action: number): void {
    this.#statement("UPDATE actions SET state = 'final' WHERE id = ? AND state = 'done'").run(action);
  }

  removeAction(action: number): void {
    this.#statement("DELETE FROM actions WHERE id = ?").run(action);
  }

  /** Newest first. Returns only IDs, because an action with a patch can be large. */
  actionIds(run: number, states: readonly ActionState[]): number[] {
    return this.#statement("SELECT id, state FROM actions WHERE run = ? ORDER BY id DESC").all(run)
      .filter((row) => states.includes(row.state as ActionState)).map((row) => Number(row.id));
  }

  action(id: number): StoredAction | null {
    const row = this.#statement("SELECT * FROM actions WHERE id = ?").get(id);
    return row ? actionOf(row) : null;
  }

  /** The actions in effect, oldest first. With `text`, only those that are not edits and whose steps contain it. */
  finishedActions(text?: string): Iterable<StoredAction> {
    const finished = "state IN ('done', 'final') AND undoes IS NULL";
    return text === undefined
      ? this.#actionsWhere(finished)
      : this.#actionsWhere(`${finished} AND route != 'edit' AND instr(steps, ?)`, text);
  }

  largeEdits(bytes: number): Iterable<StoredAction> {
    return this.#actionsWhere("state = 'done' AND route = 'edit' AND octet_length(steps) > ?", bytes);
  }

  /** Loads one action at a time, because an action with a patch can be large. */
  *#actionsWhere(condition: string, ...values: SQLInputValue[]): Generator<StoredAction> {
    for (const { id } of this.#statement(`SELECT id FROM actions WHERE ${condition} ORDER BY id`).all(...values)) {
      const action = this.action(Number(id));
      if (action) yield action;
    }
  }

  runsWithPendingActions(): number[] {
    return this.#statement("SELECT DISTINCT run FROM actions WHERE state = 'pending'").all().map((row) =>
      Number(row.run)
    );
  }

  /** Oldest first. */
  runs(): RunSummary[] {
    const rows = this.#statement(
      `SELECT runs.id, command, started, count(undoes) AS undoing, sum(state = 'pending') AS pending,
              sum(state = 'done') AS done, sum(state = 'undone') AS undone, sum(state = 'final') AS final
       FROM runs JOIN actions ON run = runs.id GROUP BY runs.id ORDER BY runs.id`,
    ).all();
    return rows.map((row) => ({
      id: Number(row.id),
      command: String(row.command),
      started: String(row.started),
      isUndo: Number(row.undoing) > 0,
      counts: {
        pending: Number(row.pending),
        done: Number(row.done),
        undone: Number(row.undone),
        final: Number(row.final),
      },
    }));
  }

  /** Records are never removed: an undo brings a file back under an identity that is still recorded. */
  addOutput({ path, identity }: KnownFile, record: OutputRecord): void {
    const sql = "INSERT OR REPLACE INTO outputs VALUES (?, ?, ?, ?)";
    this.#insert(sql, path, identity.size, identity.modified, JSON.stringify(record));
  }

  /** Like outputs, these records are never removed. */
  addPatternFile({ path, identity: { size, modified }, start, pattern: { show, pattern } }: PatternFile): void {
    this.#database.exec(PATTERN_FILES);
    this.#insert(
      "INSERT OR REPLACE INTO pattern_files VALUES (?, ?, ?, ?, ?, ?)",
      path,
      size,
      modified,
      start,
      show,
      pattern,
    );
  }

  /** Oldest first. With `file`, only its record. */
  patternFiles(file?: KnownFile): PatternFile[] {
    if (!this.#hasTable("pattern_files")) return [];
    const rows = file
      ? this.#statement("SELECT * FROM pattern_files WHERE path = ? AND size = ? AND modified = ?").all(
        file.path,
        file.identity.size,
        file.identity.modified,
      )
      : this.#statement("SELECT * FROM pattern_files ORDER BY rowid").all();
    return rows.map((row) => ({
      path: String(row.path),
      identity: identityIn(row),
      start: row.start === null ? null : Number(row.start),
      pattern: { show: Number(row.show), pattern: Number(row.pattern) },
    }));
  }

  /** Notes the file as an undo left it, with the command whose action was undone. */
  addRestoredFile({ path, identity: { size, modified } }: KnownFile, undone: number): void {
    this.#database.exec(RESTORED_FILES);
    this.#insert(
      `INSERT OR REPLACE INTO restored_files
       SELECT ?, ?, ?, command FROM actions JOIN runs ON run = runs.id WHERE actions.id = ?`,
      ...[path, size, modified, undone],
    );
  }

  /** By real path. */
  restoredFiles(command: string): Map<string, FileIdentity> {
    const sql = "SELECT * FROM restored_files WHERE command = ?";
    const rows = this.#hasTable("restored_files") ? this.#statement(sql).all(command) : [];
    return new Map(rows.map((row) => [String(row.path), identityIn(row)]));
  }

  output(path: string, { size, modified }: FileIdentity): OutputRecord | null {
    const sql = "SELECT record FROM outputs WHERE path = ? AND size = ? AND modified = ?";
    const row = this.#statement(sql).get(path, size, modified);
    return row ? JSON.parse(String(row.record)) : null;
  }

  /** Also finds an output that another program has moved, or that is reached through a link. */
  outputLike({ size, modified }: FileIdentity): OutputRecord | null {
    const row = this.#statement("SELECT record FROM outputs WHERE size = ? AND modified = ?").get(size, modified);
    return row ? JSON.parse(String(row.record)) : null;
  }

  /** Returns the space of deleted rows to the file system. */
  #shrink(): void {
    try {
      if (!this.#changed) return;
      // Each step of this statement frees one page, so all of its rows must be fetched.
      this.#database.prepare("PRAGMA incremental_vacuum").all();
    } catch {
      // The disk is full, or another run is writing. The next run tries again.
    }
  }

  #hasTable(name: string): boolean {
    return this.#statement("SELECT 1 FROM sqlite_schema WHERE name = ?").get(name) !== undefined;
  }

  #insert(sql: string, ...values: SQLInputValue[]): number {
    return Number(this.#statement(sql).run(...values).lastInsertRowid);
  }

  #statement(sql: string): StatementSync {
    let statement = this.#statements.get(sql);
    if (!statement) this.#statements.set(sql, statement = this.#database.prepare(sql));
    return statement;
  }
}

function identityIn(row: Row): FileIdentity {
  return { size: Number(row.size), modified: Number(row.modified) };
}

function actionOf(row: Row): StoredAction {
  return {
    id: Number(row.id),
    run: Number(row.run),
    state: row.state as ActionState,
    source: String(row.source),
    target: String(row.target),
    route: row.route as Route,
    undoes: row.undoes === null ? null : Number(row.undoes),
    folders: JSON.parse(String(row.folders)),
    output: JSON.parse(String(row.output)),
    steps: decodeSteps(String(row.steps)),
  };
}
