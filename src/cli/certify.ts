import { type Command, InvalidArgumentError } from "commander";
import { type Options, readOptions } from "../certification/options.js";
import { terminalReport } from "../certification/reports/terminal.js";
import { DEFAULT_SUITE, type Report, SUITE_IDS, WINDOW_LIMITS_MS, type Window } from "../contract/certification.js";
import { CertificationRequest, OPTION_LIMITS, type PillarRequest } from "../contract/certification-request.js";
import { Problem } from "../contract/problem.js";
import { validator } from "../input/validate.js";
import { startServer } from "../server.js";
import { IN_MEMORY } from "../store/database-file.js";
import { loadChain, loadScenarios, reportWriter } from "./certify/files.js";
import { checksPositions, follow } from "./certify/follow.js";
import {
  addPillarOptions,
  embeddedOptions,
  fixNotices,
  type PillarOptions,
  pillarRequest,
  pillarVariables,
  withoutPassword,
} from "./certify/pillar.js";
import { Program } from "./certify/program.js";
import { RemoteCertification } from "./certify/remote.js";
import { CommandError, commaList, option, optionError, wholeNumber } from "./options.js";

const EXIT_STATUS = { pass: 0, fail: 1, inconclusive: 3 } as const;

interface CertifyOptions
  extends Omit<CertificationRequest, "scenarios" | "chain" | "command" | "pillar">,
    PillarOptions {
  /** `chain` and `scenarios` are paths here, where the request has the files' contents. */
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

function windowMs(text: string): Window {
  const [, first, second = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  const window = { min: Number(first), max: Number(second) };
  const { min, max } = WINDOW_LIMITS_MS;
  if (min <= window.min && window.min <= window.max && window.max <= max) return window;
  throw new InvalidArgumentError(
    `It must be MS or MS-MS, from ${min} to ${max} and the shorter first, such as 500-750.`,
  );
}

/** Quotes a command as it could be typed in a shell. The text is only shown in the report, and is never run. */
function commandLine(command: readonly string[]): string | undefined {
  const line = command
    .map((word) => (/^[\w@%+=:,./\\-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(" ");
  return line.length > OPTION_LIMITS.commandLength
    ? `${line.slice(0, OPTION_LIMITS.commandLength - 1)}…`
    : line || undefined;
}

/** Validates the options before the chain or scenario file is read, and before any server is started or called. */
function checkOptions(request: CertificationRequest): Options {
  try {
    return readOptions(validator(CertificationRequest)(request));
  } catch (error) {
    throw error instanceof Problem && error.extra.errors ? optionError(error.extra.errors) : error;
  }
}

/** The environment variables that the program needs in order to connect. */
function variablesFor(
  { url, token, fix }: RemoteCertification,
  waiting: Report,
  pillar?: PillarRequest,
): Record<string, string> {
  return {
    ...(checksPositions(waiting) && { CUBE_URL: url, CUBE_TOKEN: token }),
    ...(fix && pillar && pillarVariables(fix, pillar.feed)),
  };
}

async function play(
  certification: RemoteCertification,
  pillar: PillarRequest | undefined,
  command: string[],
  interrupted: Promise<string>,
): Promise<Report> {
  const waiting = await certification.report();
  const variables = variablesFor(certification, waiting, pillar);
  if (command.length === 0) {
    console.log(
      Object.entries(variables)
        .map(([name, value]) => `${name}=${value}`)
        .join("\n"),
    );
    console.error(`Start your program with these. ${waiting.summary}`);
    return follow(certification, undefined, interrupted);
  }
  const program = await Program.start(command, variables).catch(async (error: unknown) => {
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
  const { scenarios: scenariosPath, chain: chainPath, report: reportPaths = [], url, adminKey, db, ...rest } = options;
  const pillar = await pillarRequest(options, url, self);
  const { fixPort, fixSender, fixPassword, feedTop, feedComplex, ...fields } = { ...rest, pillar };
  const { suite } = fields;
  const checked = checkOptions(fields);
  const scenarios = scenariosPath === undefined ? undefined : await loadScenarios(scenariosPath, checked);
  if (scenarios && suite)
    throw new CommandError(
      "--scenarios are played in place of a suite. Leave out --suite, and name it in the file's suite field.",
    );
  if (scenarios && chainPath !== undefined)
    throw new CommandError("--chain goes with a suite: a scenario file lists its own series.");
  const chain = chainPath === undefined ? undefined : await loadChain(chainPath, suite ?? DEFAULT_SUITE, checked);
  if (url && db !== IN_MEMORY && self.getOptionValueSource("db") === "cli")
    throw new CommandError(`--db is for the embedded server, but --url or CUBE_URL names another: ${url}.`);
  const writers = reportPaths.map(reportWriter);
  // The handlers stay installed, so that a second Ctrl-C cannot interrupt the clean-up.
  const interrupted = new Promise<string>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"]) process.on(signal, () => resolve(signal));
  });
  const log = { level: "error", stream: process.stderr };
  const overPillar = pillar && { ...embeddedOptions(options, pillar), onFixNotice: fixNotices() };
  const server = url ? undefined : await startServer({ db, adminKey, log, warmUp: true, ...overPillar });
  try {
    const request = { ...fields, scenarios, chain, command: commandLine(withoutPassword(command, pillar)) };
    const certification = await RemoteCertification.create(url ?? server?.url ?? "", adminKey, request);
    const report = await play(certification, pillar, command, interrupted);
    console.log(terminalReport(report));
    for (const write of writers) write(report);
    process.exitCode = EXIT_STATUS[report.verdict ?? "inconclusive"];
  } finally {
    await server?.close();
  }
}

export function addCertify(program: Command): void {
  const command = program
    .command("certify")
    .description("grade a program: run it against a suite, and exit with the verdict")
    .usage("[options] [-- COMMAND...]")
    .argument(
      "[COMMAND...]",
      "your program, run with no shell. It gets CUBE_URL and CUBE_TOKEN, or with --pillar CUBE_FIX_* and CUBE_FEED_*. With no COMMAND, these are printed",
    )
    .addOption(option("--suite <suite>", "default: responder").choices(SUITE_IDS))
    .addOption(
      option("--seed <n>", "the random seed; the same seed plays the same run").argParser(
        wholeNumber(0, Number.MAX_SAFE_INTEGER),
      ),
    )
    .addOption(
      option("--budget-ms <ms>", "a response must arrive in less than this; default: the shortest window").argParser(
        wholeNumber(1, WINDOW_LIMITS_MS.max),
      ),
    )
    .addOption(
      option("--window <ms[-ms]>", "the auction window, from 100 to 1000; default: 500-750").argParser(windowMs),
    )
    .addOption(
      option(
        "--answer-edge <dollars>",
        "market makers: an RFR with at least this edge must be answered; default: 0.10",
      ),
    )
    .addOption(option("--min-edge <dollars>", "market makers: the least edge that a response may have; default: -0.02"))
    .addOption(
      option(
        "--max-position <contracts>",
        "market makers: the position limit in each series, which the run tests",
      ).argParser(wholeNumber(OPTION_LIMITS.position.min, OPTION_LIMITS.position.max)),
    )
    .addOption(option("--fee <dollars>", "charged on each contract in the report's figures; default: 0"))
    .addOption(option("--require <check>", "makes an advisory check required; may be repeated").argParser(commaList))
    .addOption(option("--only <scenario>", "plays just this scenario; may be repeated").argParser(commaList))
    .addOption(
      option("--rounds <n>", "plays the suite this many times, into one report").argParser(
        wholeNumber(1, OPTION_LIMITS.rounds),
      ),
    )
    .addOption(option("--label <text>", "names the build in the report"))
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
    .addOption(option("--db <file>", "where the embedded server keeps the run and its report").default(IN_MEMORY));
  addPillarOptions(command);
  command.addHelpText("after", "\nExit status: 0 pass, 1 fail, 2 could not run, 3 inconclusive.").action(certify);
}
