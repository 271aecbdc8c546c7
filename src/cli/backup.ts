import { resolve } from "node:path";
import type { Command } from "commander";
import { backUp } from "../store/backup.js";
import { DEFAULT_DB, option } from "./options.js";

export function addBackup(program: Command): void {
  program
    .command("backup")
    .description("copy a database, also while a server is using it")
    .argument("<copy>", "the file to create")
    .addOption(option("--db <file>", "the database to copy").default(DEFAULT_DB))
    .action((copy: string, { db }: { db: string }) => {
      backUp(db, resolve(copy));
      console.log(`Copied ${db} to ${copy}`);
    });
}
