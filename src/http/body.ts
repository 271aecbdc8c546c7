// Reads a body as JSON, whatever its Content-Type. Its encoding comes from its first bytes, or else from the charset.
import { invalid, quoted } from "../contract/problem.js";
import { markedEncoding } from "../input/text-encoding.js";
import type { App } from "./context.js";
import { parseJson } from "./json.js";

const JSON_TYPE = "application/json";
const UTF8 = new TextDecoder("utf-8", { fatal: true });

function charsetOf(contentType: string | undefined): string {
  return /;\s*charset="?([\w.:-]+)/i.exec(contentType ?? "")?.[1]?.toLowerCase() ?? "utf-8";
}

function decode(bytes: Buffer, contentType: string | undefined): string {
  const marked = markedEncoding(bytes);
  if (marked === undefined && contentType === JSON_TYPE) {
    // Fast path: `toString` replaces invalid bytes with U+FFFD, so a text without that character is valid UTF-8.
    const text = bytes.toString();
    if (!text.includes("\uFFFD")) return text;
  }
  const encoding = marked ?? charsetOf(contentType);
  try {
    return (encoding === "utf-8" ? UTF8 : new TextDecoder(encoding, { fatal: true })).decode(bytes);
  } catch {
    throw invalid("", `cannot be read as ${quoted(encoding)} text. Send UTF-8, or name the charset in Content-Type`);
  }
}

function parseBody(bytes: Buffer, contentType: string | undefined): unknown {
  const text = decode(bytes, contentType);
  return text.trim() === "" ? undefined : parseJson(text);
}

export function parseBodies(app: App): void {
  // Fastify turns away a content type that it has no parser for. Only the charset matters here, so the rest is
  // replaced.
  app.addHook("onRequest", ({ raw: { headers } }, _reply, done) => {
    const sent = headers["content-type"];
    if (sent !== JSON_TYPE && (sent !== undefined || headers["content-length"] || headers["transfer-encoding"])) {
      headers["content-type"] = `${JSON_TYPE}; charset="${charsetOf(sent)}"`;
    }
    done();
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(JSON_TYPE, { parseAs: "buffer" }, (request, bytes, done) => {
    const { "content-type": contentType, "content-encoding": compression = "identity" } = request.headers;
    let body: unknown;
    try {
      if (compression !== "identity")
        throw invalid("", `must be sent without Content-Encoding, not as ${quoted(compression)}`);
      body = parseBody(bytes as Buffer, contentType);
    } catch (error) {
      done(error as Error);
      return;
    }
    done(null, body);
  });
}
