import type { Command } from "commander";
import { dictionaryXml } from "../fix/dialect/dictionary.js";

export function addDictionary(program: Command): void {
  program
    .command("dictionary")
    .description("print the FIX dialect as a QuickFIX data dictionary")
    .action(() => void process.stdout.write(dictionaryXml()));
}
