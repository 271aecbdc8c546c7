// Adds firms to a session, and issues their tokens.
import { Problem } from "../contract/problem.js";
import type { FirmToken } from "../contract/sessions.js";
import type { Session } from "./session.js";
import { hashToken, newToken } from "./tokens.js";

/** The house firm whose quotes make the books of new series. */
export const HOUSE = "HOUSE";

/** A null `firm` is the operator. */
export function issueToken(session: Session, firm: string | null): string {
  const token = newToken(session.services.node);
  const hash = hashToken(token);
  session.joinCommit().writes.push(() => session.store.sessions.addToken(hash, { session: session.key, firm }));
  return token;
}

function registerFirm(session: Session, id: string, house: boolean): void {
  const firm = { number: session.firms.size + 1, id, house };
  session.firms.set(id, firm);
  session.joinCommit().writes.push(() => session.store.sessions.addFirm(session.key, firm));
}

export function addFirm(session: Session, id: string): FirmToken {
  if (session.firms.has(id)) throw new Problem("ALREADY_EXISTS", `This session already has a firm ${id}.`);
  const limit = session.services.limits.firmsPerSession;
  if (session.firms.size >= limit && [...session.firms.values()].filter(({ house }) => !house).length >= limit) {
    throw new Problem("LIMIT_EXCEEDED", `A session may have ${limit} firms, and this one has.`);
  }
  registerFirm(session, id, false);
  return { id, token: issueToken(session, id) };
}

/**
 * Returns the id of a house firm, and adds the firm if it is new. The id is `name` (12 characters at most), with a
 * suffix if a user's firm already has that name.
 */
export function houseFirm(session: Session, name: string): string {
  let id = name;
  for (let variant = 1; session.firms.get(id)?.house === false; variant++) id = `${name}X${variant}`;
  if (!session.firms.has(id)) registerFirm(session, id, true);
  return id;
}
