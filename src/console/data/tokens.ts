// The tokens that this tab holds. They are in sessionStorage, so they survive a reload and go when the tab closes.
import type { FirmToken, SessionView } from "../../contract/sessions.js";

export interface Tokens {
  readonly operator: string | null;
  readonly firms: readonly FirmToken[];
}

export const NO_TOKENS: Tokens = { operator: null, firms: [] };

/** The item's name in sessionStorage. Its old word stays, so that an open tab keeps its tokens across an upgrade. */
const STORAGE_KEY = "cube-sandbox.keys";

/** The token with which the page reads: the operator's if it has that, since it sees the most. */
export function viewingToken({ operator, firms }: Tokens): string | undefined {
  return operator ?? firms[0]?.token;
}

export function withToken(tokens: Tokens, token: string, firm: SessionView["firm"]): Tokens {
  if (firm === null) return { ...tokens, operator: token };
  return { ...tokens, firms: [...tokens.firms.filter(({ id }) => id !== firm), { id: firm, token }] };
}

// A browser may refuse storage. The console then works until the next reload.
export function loadTokens(): Tokens {
  try {
    const stored: Tokens | null = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");
    return stored && Array.isArray(stored.firms) ? stored : NO_TOKENS;
  } catch {
    return NO_TOKENS;
  }
}

export function saveTokens(tokens: Tokens): void {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(tokens));
  } catch {}
}
