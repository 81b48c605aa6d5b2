/** Inspects tables whose names and columns are not known in advance. */
import type { DatabaseSync, SQLOutputValue } from "node:sqlite";

export type Row = Readonly<Record<string, SQLOutputValue>>;

/** A table with a foreign key: its `column` holds the other table's `parentColumn`. */
export interface Child {
  readonly table: string;
  readonly column: string;
  readonly parentColumn: string;
}

export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function tableNames(database: DatabaseSync): string[] {
  const query = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'";
  return database.prepare(query).all().map(({ name }) => String(name));
}

export function columnsOf(database: DatabaseSync, table: string): string[] {
  return database.prepare("SELECT name FROM pragma_table_info(?)").all(table).map(({ name }) => String(name));
}

export function childrenOf(database: DatabaseSync, parent: string): Child[] {
  const primaryKey = database.prepare("SELECT name FROM pragma_table_info(?) WHERE pk = 1").get(parent)?.name;
  const keys = database.prepare(`SELECT * FROM pragma_foreign_key_list(?) WHERE "table" = ? COLLATE NOCASE`);
  return tableNames(database).flatMap((table) =>
    keys.all(table, parent).map(({ from, to }) => ({
      table,
      column: String(from),
      parentColumn: String(to ?? primaryKey),
    }))
  );
}

export function rowsOf(database: DatabaseSync, table: string): Row[] {
  return database.prepare(`SELECT * FROM ${quoted(table)}`).all();
}
