import type { Command } from "commander";
import { startServer } from "../http/server.js";
import { DEFAULT_DB, option, wholeNumber } from "./options.js";

interface ServeOptions {
  readonly port: number;
  readonly host: string;
  readonly db: string;
  readonly adminKey?: string;
  readonly rateLimit: number;
  readonly node?: string;
  readonly logLevel: string;
}

async function serve({ logLevel, ...options }: ServeOptions): Promise<void> {
  const server = await startServer({ ...options, log: { level: logLevel, stream: process.stderr } });
  server.context.metrics.includeProcess();
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      server.app.log.info({ signal }, "Stopping");
      void server.close();
    });
  }
  console.log(`cube-sandbox is ready at ${server.url}`);
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("run the exchange: the API, the stream, the console at / and the docs at /docs")
    .addOption(option("--port <port>", "0 picks a free port").argParser(wholeNumber(0, 65_535)).default(8080))
    .addOption(option("--host <host>", "any but loopback needs --admin-key").default("127.0.0.1"))
    .addOption(option("--db <file>", "the SQLite file, created if missing; :memory: keeps nothing").default(DEFAULT_DB))
    .addOption(option("--admin-key <key>", "needed to create sessions and certifications, and to read metrics"))
    .addOption(
      option("--rate-limit <n>", "requests a second per token; 0 turns it off")
        .argParser(wholeNumber(0, 1e9))
        .default(5000),
    )
    .addOption(option("--node <name>", "prefixes every token, so that a proxy can route on it"))
    .addOption(
      option("--log-level <level>", "of the JSON log on standard error")
        .choices(["info", "warn", "error", "silent"])
        .default("info"),
    )
    .action(serve);
}
