// npm run bench -- [--rounds N] [NAME...]
import { execFileSync } from "node:child_process";
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";

/** Each is a file in `rows/`, with a function of the same name that gives its lines of the table. */
const BENCHMARKS = [
  "responses",
  "fix",
  "engine",
  "rfr",
  "feed",
  "lateness",
  "auctions",
  "scaling",
  "memory",
  "fixmemory",
  "restart",
  "capacity",
  "punctuality",
  "share",
  "isolation",
  "fairness",
  "reports",
  "bigbook",
  "bigfix",
  "bigchain",
];

const options = { rounds: { type: "string", default: "5" }, child: { type: "boolean" } };
const { values, positionals } = parseArgs({ allowPositionals: true, options });
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1 || positionals.some((name) => !BENCHMARKS.includes(name))) {
  console.error(`usage: npm run bench -- [--rounds N] [${BENCHMARKS.join(" | ")}]...`);
  process.exit(2);
}

const print = (cells) => console.log(`| ${cells.join(" | ")} |`);

if (values.child) {
  const [name] = positionals;
  for (const cells of await (await import(`./rows/${name}.js`))[name](rounds)) print([name, ...cells]);
} else {
  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}, ${rounds} rounds\n`,
  );
  print(["Benchmark", "What", "Sandbox", "Baseline", "Ratio or difference", "Notes"]);
  print(Array(6).fill("---"));
  // A process for each, so that no benchmark inherits another's heap or compiled code.
  for (const name of positionals.length > 0 ? positionals : BENCHMARKS) {
    execFileSync(process.execPath, [process.argv[1], "--child", "--rounds", values.rounds, name], { stdio: "inherit" });
  }
}
