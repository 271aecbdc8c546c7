// The tokens that this tab holds. They outlive a reload, and go when the tab closes.
import type { FirmToken, SessionView } from "../../contract/sessions.js";

export interface Keys {
  readonly operator: string | null;
  readonly firms: readonly FirmToken[];
}

export const NO_KEYS: Keys = { operator: null, firms: [] };

const ITEM = "cube-sandbox.keys";

/** The token that sees the most. */
export function viewerOf({ operator, firms }: Keys): string | undefined {
  return operator ?? firms[0]?.token;
}

export function withToken(keys: Keys, token: string, firm: SessionView["firm"]): Keys {
  if (firm === null) return { ...keys, operator: token };
  return { ...keys, firms: [...keys.firms.filter(({ id }) => id !== firm), { id: firm, token }] };
}

// A browser may refuse storage. The console then works until the next reload.
export function loadKeys(): Keys {
  try {
    const stored: Keys | null = JSON.parse(sessionStorage.getItem(ITEM) ?? "null");
    return stored && Array.isArray(stored.firms) ? stored : NO_KEYS;
  } catch {
    return NO_KEYS;
  }
}

export function saveKeys(keys: Keys): void {
  try {
    sessionStorage.setItem(ITEM, JSON.stringify(keys));
  } catch {}
}
