// From a file's bytes to its text.
import { isUtf8 } from "node:buffer";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { CHAIN_LIMITS } from "../contract/chain.js";
import { Problem } from "../contract/problem.js";
import { markedEncoding } from "../input/text-encoding.js";
import { unreadable } from "./contents.js";

/** A gzipped file, sent with `Content-Encoding: gzip`, is packed twice. */
const MAX_GZIP_LAYERS = 2;
const ZIP = "PK\x03\x04";
/** The first bytes of an .xls file. */
const OLD_WORKBOOK = "\xd0\xcf\x11\xe0";

function tooLarge(state: string): Problem {
  const limit = `${CHAIN_LIMITS.bytes / 2 ** 20} MiB (${CHAIN_LIMITS.bytes} bytes)`;
  return new Problem("PAYLOAD_TOO_LARGE", `A chain file may be ${limit}, and this one is larger${state}.`);
}

async function unpack(packed: Buffer): Promise<Buffer> {
  try {
    return await promisify(gunzip)(packed, { maxOutputLength: CHAIN_LIMITS.bytes, chunkSize: 256 * 1024 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "ERR_BUFFER_TOO_LARGE") throw tooLarge(" once unpacked");
    throw unreadable(`The file is gzipped, but cannot be unpacked (${message}). With curl, use --data-binary.`);
  }
}

export async function decodeChain(file: Buffer): Promise<string> {
  if (file.length > CHAIN_LIMITS.bytes) throw tooLarge("");
  let bytes = file;
  for (let layer = 0; layer < MAX_GZIP_LAYERS && bytes[0] === 0x1f && bytes[1] === 0x8b; layer++)
    bytes = await unpack(bytes);
  if ([ZIP, OLD_WORKBOOK].includes(bytes.toString("latin1", 0, 4)))
    throw unreadable("The file is a workbook or a ZIP archive. Save the chain as CSV, and send that.");
  // Spreadsheets on Windows save in its code page. In a chain, only titles and currency signs go beyond ASCII.
  const encoding = markedEncoding(bytes) ?? (isUtf8(bytes) ? "utf-8" : "windows-1252");
  const text = new TextDecoder(encoding).decode(bytes).replace(/^\uFEFF+/, "");
  if (text.includes("\0"))
    throw unreadable("The file is not UTF-8 or UTF-16 text. Send CSV or JSON, plain or gzipped.");
  // DOS tools end a file with Ctrl-Z.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}
