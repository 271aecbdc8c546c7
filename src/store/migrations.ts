import { readdirSync, readFileSync } from "node:fs";
import type { Database } from "better-sqlite3";

const FOLDER = new URL("../../migrations/", import.meta.url);

function migrations(): { version: number; file: string }[] {
  return readdirSync(FOLDER)
    .filter((file) => /^\d+-.*\.sql$/.test(file))
    .map((file) => ({ version: Number.parseInt(file, 10), file }))
    .sort((first, second) => first.version - second.version);
}

/** The format that this release writes: the number of its last migration. */
export function formatVersion(): number {
  return migrations().at(-1)?.version ?? 0;
}

export function storedVersion(db: Database): number {
  return db.pragma("user_version", { simple: true }) as number;
}

/** Applies the missing migrations, all or none. */
export function migrate(db: Database): void {
  const stored = storedVersion(db);
  db.transaction(() => {
    for (const { version, file } of migrations()) {
      if (version <= stored) continue;
      db.exec(readFileSync(new URL(file, FOLDER), "utf8"));
      db.pragma(`user_version = ${version}`);
    }
  })();
}
