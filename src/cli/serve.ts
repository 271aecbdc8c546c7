import type { Command } from "commander";
import { startServer } from "../server.js";
import { commaList, DEFAULT_DB, option, PORT_VARIABLES, portOption, serviceLink, wholeNumber } from "./options.js";

interface ServeOptions {
  readonly port: number;
  readonly fixPort?: number;
  readonly feedTo?: string[];
  readonly host: string;
  readonly db: string;
  readonly adminKey?: string;
  readonly allowOrigin?: string[];
  readonly rateLimit: number;
  readonly node?: string;
  readonly logLevel: string;
}

async function serve({ logLevel, ...options }: ServeOptions): Promise<void> {
  const server = await startServer({ ...options, warmUp: true, log: { level: logLevel, stream: process.stderr } });
  for (const [flag, variable] of Object.entries(PORT_VARIABLES)) {
    const link = serviceLink(variable);
    if (link) server.app.log.warn(`${variable} is ignored: ${link} is a service's address, not a port. Use ${flag}.`);
  }
  server.metrics.includeProcess();
  for (const signal of ["SIGTERM", "SIGINT"]) {
    process.on(signal, () => {
      server.app.log.info({ signal }, "Stopping");
      void server.close();
    });
  }
  if (server.fixAddress) server.app.log.info(server.fixAddress, "Listening for FIX");
  console.log(`cube-sandbox is ready at ${server.url}`);
}

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("run the exchange: the API, the stream, the console at / and the docs at /docs")
    .addOption(portOption("--port", "the HTTP port; 0 picks a free port").default(8080))
    .addOption(portOption("--fix-port", "also takes orders over FIX; 0 picks a free port"))
    .addOption(
      option("--feed-to <cidr>", "lets sessions send their binary feed to this IPv4 range; may be repeated").argParser(
        commaList,
      ),
    )
    .addOption(option("--host <host>", "any address but loopback needs --admin-key").default("127.0.0.1"))
    .addOption(option("--db <file>", "the SQLite file, created if missing; :memory: keeps nothing").default(DEFAULT_DB))
    .addOption(option("--admin-key <key>", "needed to create sessions and certifications, and to read metrics"))
    .addOption(
      option("--allow-origin <origin>", "lets web pages of this origin call the API; may be repeated").argParser(
        commaList,
      ),
    )
    .addOption(
      option("--rate-limit <n>", "requests a second per token; 0 turns it off")
        .argParser(wholeNumber(0, 1e9))
        .default(5000),
    )
    .addOption(option("--node <name>", "prefixes every token, so that a proxy can route on it"))
    .addOption(
      option("--log-level <level>", "the level of the JSON log on standard error")
        .choices(["info", "warn", "error", "silent"])
        .default("info"),
    )
    .action(serve);
}
