import { Type } from "@sinclair/typebox";
import type { Command } from "commander";
import { type Compared, compareReports } from "../certification/reports/comparison.js";
import { printable } from "../certification/reports/markup.js";
import { Report } from "../contract/certification.js";
import { TradingFigures } from "../contract/certification-figures.js";
import { Problem } from "../contract/problem.js";
import { Enum } from "../contract/values.js";
import { markedEncoding } from "../input/text-encoding.js";
import { validator } from "../input/validate.js";
import { readUpTo } from "./certify/files.js";
import { CommandError } from "./options.js";

const MAX_REPORT_BYTES = 64 * 2 ** 20;

const { gradedAs, firm, label, seed, budgetMs, options, partial, status, verdict, version, alertCount, latency } =
  Report.properties;
const { wires } = Report.properties;

/**
 * Validates only the fields that are compared, and allows any suite or check id, so that another release's report
 * loads.
 */
const validate = validator(
  Type.Object({
    suite: Type.String(),
    checks: Type.Array(
      Type.Object({
        id: Type.String(),
        required: Type.Boolean(),
        result: Enum(["pass", "fail", "skipped"]),
        failures: Type.Integer(),
      }),
      { maxItems: 1000 },
    ),
    ...{ gradedAs, firm, label, seed, budgetMs, options, partial, status, verdict, version, alertCount, latency },
    wires,
    economics: Type.Optional(Type.Omit(TradingFigures, ["curve"])),
    chain: Type.Optional(Type.Object({ markets: Type.Array(Type.Object({ symbol: Type.String() })) })),
  }),
);

/**
 * Reads a report in UTF-8 or UTF-16: PowerShell saves piped output as UTF-16, and some editors add a byte-order mark.
 */
async function loadReport(path: string): Promise<Compared> {
  const bytes = await readUpTo(path, MAX_REPORT_BYTES, "a report");
  const text = new TextDecoder(markedEncoding(bytes)).decode(bytes).replace(/^\uFEFF+/, "");
  const notReport = (why: string): CommandError =>
    new CommandError(`${path} is not a report in JSON, such as certify --report report.json writes: ${printable(why)}`);
  if (text.trimStart().startsWith("<")) throw notReport("it is HTML or XML.");
  let report: Compared;
  try {
    // DOS tools end a file with Ctrl-Z.
    report = validate(JSON.parse(text.endsWith("\x1a") ? text.slice(0, -1) : text)) as Compared;
  } catch (error) {
    if (error instanceof Problem || error instanceof SyntaxError) throw notReport(error.message);
    throw error;
  }
  if (report.status === "finished") return report;
  throw new CommandError(`${path} is the report of a run that was still ${report.status}, so it has no results.`);
}

export function addCompare(program: Command): void {
  program
    .command("compare")
    .description("print two certification reports side by side")
    .argument("<OLD.json>", "the report to compare with")
    .argument("<NEW.json>", "the report of the new build")
    .addHelpText(
      "after",
      "\nExit status: 1 if a required check that passed now fails, 2 if a file is no report, else 0.",
    )
    .action(async (oldPath: string, newPath: string) => {
      const { text, regressions } = compareReports(await loadReport(oldPath), await loadReport(newPath));
      console.log(text);
      process.exitCode = regressions.length > 0 ? 1 : 0;
    });
}
