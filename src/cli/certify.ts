import { type Command, InvalidArgumentError } from "commander";
import { terminalReport } from "../certification/reports/terminal.js";
import {
  type CertificationRequest,
  DEFAULT_SUITE,
  type Report,
  SUITE_IDS,
  WINDOW_MS,
} from "../contract/certification.js";
import { startServer } from "../server.js";
import { IN_MEMORY } from "../store/database-file.js";
import { loadChain, loadScenarios, reportWriter } from "./certify/files.js";
import { follow } from "./certify/follow.js";
import { Program } from "./certify/program.js";
import { Certification } from "./certify/remote.js";
import { CommandError, option, wholeNumber } from "./options.js";

const EXIT_STATUS = { pass: 0, fail: 1, inconclusive: 3 } as const;

interface CertifyOptions extends Omit<CertificationRequest, "scenarios" | "chain"> {
  /** These two are paths. */
  readonly chain?: string;
  readonly scenarios?: string;
  readonly report?: string[];
  readonly url?: string;
  readonly adminKey?: string;
  readonly db: string;
}

function baseUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return (url.origin + url.pathname).replace(/\/+$/, "");
  throw new InvalidArgumentError("It must be a server's base URL, such as http://127.0.0.1:8080.");
}

async function play(certification: Certification, command: string[], interrupted: Promise<string>): Promise<Report> {
  const { url, token } = certification;
  if (command.length === 0) {
    console.log(`CUBE_URL=${url}\nCUBE_TOKEN=${token}`);
    console.error("Start your program with these. The run begins when its stream connects.");
    return follow(certification, undefined, interrupted);
  }
  const program = await Program.start(command, url, token).catch(async (error: unknown) => {
    await certification.stop({ reason: "interrupted", detail: "The program could not be started." });
    throw error;
  });
  try {
    return await follow(certification, program, interrupted);
  } finally {
    await program.stop();
  }
}

async function certify(command: string[], options: CertifyOptions, self: Command): Promise<void> {
  const { suite, firm, seed, budgetMs, adminKey, db } = options;
  const scenarios = options.scenarios === undefined ? undefined : await loadScenarios(options.scenarios);
  if (scenarios && suite) throw new CommandError("--scenarios are played in place of a suite, so leave out --suite.");
  if (scenarios && options.chain !== undefined)
    throw new CommandError("--chain goes with a suite: a scenario file lists its own series.");
  const chain = options.chain === undefined ? undefined : await loadChain(options.chain, suite ?? DEFAULT_SUITE);
  if (options.url && db !== IN_MEMORY && self.getOptionValueSource("db") === "cli")
    throw new CommandError(`--db is for the embedded server, but --url or CUBE_URL names another: ${options.url}.`);
  const writers = (options.report ?? []).map(reportWriter);
  // The handlers stay, so that a second Ctrl-C cannot cut the cleaning up short.
  const interrupted = new Promise<string>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"]) process.on(signal, () => resolve(signal));
  });
  const server = options.url
    ? undefined
    : await startServer({ db, adminKey, log: { level: "error", stream: process.stderr } });
  try {
    const request = { suite, firm, seed, budgetMs, scenarios, chain };
    const certification = await Certification.create(options.url ?? server?.url ?? "", adminKey, request);
    const report = await play(certification, command, interrupted);
    console.log(terminalReport(report));
    for (const write of writers) write(report);
    process.exitCode = EXIT_STATUS[report.verdict ?? "inconclusive"];
  } finally {
    await server?.close();
  }
}

export function addCertify(program: Command): void {
  program
    .command("certify")
    .description("grade a program: run it against a suite, and exit with the verdict")
    .usage("[options] [-- COMMAND...]")
    .argument("[COMMAND...]", "run with CUBE_URL and CUBE_TOKEN set, and no shell; without it they are printed")
    .addOption(option("--suite <suite>", "default: responder").choices(SUITE_IDS))
    .addOption(option("--seed <n>", "plays the same run again").argParser(wholeNumber(0, Number.MAX_SAFE_INTEGER)))
    .addOption(
      option("--budget-ms <ms>", "a response must come sooner; default: 500").argParser(wholeNumber(1, WINDOW_MS.min)),
    )
    .addOption(option("--chain <file>", "an option chain, as CSV or JSON: the suite is played in series from it"))
    .addOption(option("--scenarios <file>", "your own scenarios, in YAML or JSON, in place of a suite"))
    .addOption(
      option("--report <file>", "writes .json, .xml (JUnit) or .html; may be repeated").argParser(
        (path, earlier: string[] = []) => [...earlier, path],
      ),
    )
    .addOption(option("--firm <id>", "the firm's id in the report; default: FIRM"))
    .addOption(option("--url <url>", "a running server, in place of an embedded one").argParser(baseUrl))
    .addOption(option("--admin-key <key>", "the server's admin key"))
    .addOption(option("--db <file>", "where the embedded server keeps the run and its report").default(IN_MEMORY))
    .addHelpText("after", "\nExit status: 0 pass, 1 fail, 2 could not run, 3 inconclusive.")
    .action(certify);
}
