// npm run bench -- [--rounds N] [ROW...]
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { auctions } from "./rows/auctions.js";
import { capacity } from "./rows/capacity.js";
import { engine } from "./rows/engine.js";
import { isolation } from "./rows/isolation.js";
import { lateness } from "./rows/lateness.js";
import { memory } from "./rows/memory.js";
import { reports } from "./rows/reports.js";
import { responses } from "./rows/responses.js";
import { restart } from "./rows/restart.js";
import { rfr } from "./rows/rfr.js";
import { scaling } from "./rows/scaling.js";

// Those that time single frames go first, while this process's heap is still small.
const ROWS = { rfr, lateness, responses, isolation, capacity, reports, engine, auctions, scaling, restart, memory };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "5" } },
});
const rounds = Number(values.rounds);
if (!Number.isInteger(rounds) || rounds < 1 || positionals.some((name) => !Object.hasOwn(ROWS, name))) {
  console.error(`usage: npm run bench -- [--rounds N] [${Object.keys(ROWS).join(" | ")}]...`);
  process.exit(2);
}

const print = (cells) => console.log(`| ${cells.join(" | ")} |`);
console.log(
  `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}, ${rounds} rounds\n`,
);
print(["What", "Ours", "Beside", "Median (range)", "Bar / goal", "Result"]);
print(Array(6).fill("---"));
for (const name of positionals.length > 0 ? positionals : Object.keys(ROWS)) {
  for (const cells of await ROWS[name](rounds)) print(cells);
}
