import { checkAnswer } from "../support/conformance.js";

export const occ = (strike: number, right = "C", root = "QRS", expiry = "270115") =>
  `${root}${expiry}${right}${String(strike * 1000).padStart(8, "0")}`;

export const csv = (...rows: unknown[][]) => `${rows.map((cells) => cells.join(",")).join("\n")}\n`;

/** A file of `count` calls. `quoteOf` gives each one's bid and ask in cents. */
export const chainOf = (count: number, quoteOf: (index: number) => number[], root = "QRS") =>
  ["symbol,bid,ask"]
    .concat(
      Array.from({ length: count }, (_, index) =>
        [occ(index + 1, "C", root), ...quoteOf(index).map((cents) => (cents / 100).toFixed(2))].join(","),
      ),
    )
    .join("\n");

/** Posts a chain file, and checks the reply against the OpenAPI document. */
export async function postChain({ url, operator }, file: string | Uint8Array, headers = {}) {
  const path = "/v1/control/chain";
  const response = await fetch(url + path, {
    method: "POST",
    headers: { authorization: `Bearer ${operator.token}`, ...headers },
    body: file,
  });
  const body: any = await response.json();
  await checkAnswer(url, "POST", path, response.status, response.headers.get("content-type")!, body);
  return { status: response.status, body };
}
