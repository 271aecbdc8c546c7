// The state that every part of the page shares once it has a session, and the commands that are sent through it.
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ClockReading, SessionView } from "../../contract/sessions.js";
import { call, Failure } from "./api.js";
import type { LiveSession } from "./live-session.js";
import type { Tokens } from "./tokens.js";

export interface Workspace {
  readonly live: LiveSession;
  readonly session: SessionView;
  readonly tokens: Tokens;
  readonly setTokens: (tokens: Tokens) => void;
}

export const WorkspaceContext = createContext<Workspace | undefined>(undefined);

export function useWorkspace(): Workspace {
  const workspace = useContext(WorkspaceContext);
  if (!workspace) throw new Error("This part of the console needs a session");
  return workspace;
}

export const OPERATOR = null;

/** Sends a command as a firm, or as the operator. */
export async function send<Reply>(
  { tokens, live }: Workspace,
  firm: string | typeof OPERATOR,
  method: "POST" | "PUT" | "DELETE",
  path: string,
  body?: object,
): Promise<Reply> {
  const token = firm === OPERATOR ? tokens.operator : tokens.firms.find(({ id }) => id === firm)?.token;
  if (!token) throw new Failure("UNAUTHORIZED", `This needs ${firm ?? "the operator"}'s token. Add it under Connect.`);
  live.actingFirm = firm ?? live.actingFirm;
  try {
    return await call<Reply>(token, method, path, body);
  } finally {
    live.markChanged();
  }
}

export async function advance(workspace: Workspace, ms: number): Promise<void> {
  const { time } = await send<ClockReading>(workspace, OPERATOR, "POST", "/v1/control/clock/advance", { ms });
  workspace.live.markChanged(time);
}
