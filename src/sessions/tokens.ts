import { createHash, randomBytes } from "node:crypto";

/** With a node name the token is `NAME.SECRET`, so that a proxy can route on it. */
export function newToken(node: string | undefined): string {
  const secret = `cube_${randomBytes(24).toString("hex")}`;
  return node === undefined ? secret : `${node}.${secret}`;
}

/** Tokens are long and random, so a fast hash is enough. */
export function hashToken(token: string): Buffer {
  return createHash("sha256").update(token).digest();
}
