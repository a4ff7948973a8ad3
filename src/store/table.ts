import type { Database } from "./database.ts";

type ColumnKind = "plain" | "json" | "boolean";
type Parameter = string | number | null;

/** Maps a record type to a table whose columns are its fields in snake case. Only values come from outside. */
export class Table<Row extends object> {
  readonly #name: string;
  readonly #fields: Map<string, { column: string; kind: ColumnKind }>;

  constructor(name: string, fields: Record<keyof Row, ColumnKind>) {
    this.#name = name;
    this.#fields = new Map(
      Object.entries<ColumnKind>(fields).map(([field, kind]) => [
        field,
        { column: field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`), kind },
      ]),
    );
  }

  /** `clause` is the SQL after the table's name. */
  all(db: Database, clause: string, ...parameters: Parameter[]): Row[] {
    const rows = db.statement(`SELECT * FROM ${this.#name} ${clause}`).all(...parameters);
    return rows.map((row) => this.#decode(row as Record<string, Parameter>));
  }

  first(db: Database, clause: string, ...parameters: Parameter[]): Row | undefined {
    return this.all(db, `${clause} LIMIT 1`, ...parameters)[0];
  }

  /** Returns the new row id. */
  insert(db: Database, row: Partial<Row>): number {
    const { columns, values } = this.#encode(row);
    const sql = `INSERT INTO ${this.#name} (${columns.join(", ")}) VALUES (${columns.map(() => "?").join(", ")})`;
    return Number(db.statement(sql).run(...values).lastInsertRowid);
  }

  update(db: Database, where: Partial<Row>, changes: Partial<Row>): void {
    const [key, set] = [this.#encode(where), this.#encode(changes)];
    if (set.columns.length === 0) return;
    const equal = (columns: string[]): string[] => columns.map((column) => `${column} = ?`);
    const sql = `UPDATE ${this.#name} SET ${equal(set.columns).join(", ")} WHERE ${equal(key.columns).join(" AND ")}`;
    db.statement(sql).run(...set.values, ...key.values);
  }

  #encode(row: Partial<Row>): { columns: string[]; values: unknown[] } {
    const given = new Map<string, unknown>(Object.entries(row));
    const present = [...this.#fields].filter(([field]) => given.get(field) !== undefined);
    return {
      columns: present.map(([, { column }]) => `"${column}"`),
      values: present.map(([field, { kind }]) => {
        const value = given.get(field);
        if (value === null || kind === "plain") return value;
        return kind === "json" ? JSON.stringify(value) : Number(value);
      }),
    };
  }

  #decode(stored: Record<string, Parameter>): Row {
    const row: Record<string, unknown> = {};
    for (const [field, { column, kind }] of this.#fields) {
      const value = stored[column] ?? null;
      if (value === null || kind === "plain") row[field] = value;
      else row[field] = kind === "json" ? JSON.parse(String(value)) : value === 1;
    }
    return row as Row;
  }
}
