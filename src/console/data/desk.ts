// What every part of the page shares once it has a session.
import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ClockReading, SessionView } from "../../contract/sessions.js";
import { call, Failure } from "./api.js";
import type { Feed } from "./feed.js";
import type { Keys } from "./keys.js";

export interface Desk {
  readonly feed: Feed;
  readonly session: SessionView;
  readonly keys: Keys;
  readonly setKeys: (keys: Keys) => void;
}

export const DeskContext = createContext<Desk | undefined>(undefined);

export function useDesk(): Desk {
  const desk = useContext(DeskContext);
  if (!desk) throw new Error("This part of the console needs a session");
  return desk;
}

export const OPERATOR = null;

/** Sends a command as a firm, or as the operator. */
export async function send<Answer>(
  { keys, feed }: Desk,
  firm: string | typeof OPERATOR,
  method: "POST" | "PUT" | "DELETE",
  path: string,
  body?: object,
): Promise<Answer> {
  const token = firm === OPERATOR ? keys.operator : keys.firms.find(({ id }) => id === firm)?.token;
  if (!token) throw new Failure("UNAUTHORIZED", `This needs ${firm ?? "the operator"}'s token. Add it under Connect.`);
  feed.actor = firm ?? feed.actor;
  try {
    return await call<Answer>(token, method, path, body);
  } finally {
    feed.touch();
  }
}

export async function advance(desk: Desk, ms: number): Promise<void> {
  const { time } = await send<ClockReading>(desk, OPERATOR, "POST", "/v1/control/clock/advance", { ms });
  desk.feed.touch(time);
}
