// The steps that every command takes, whoever sends it: validate, and execute once.
import { Problem } from "../contract/problem.js";
import { present } from "../engine/assert.js";
import type { Micros } from "../engine/market/units.js";
import type { Caller } from "../sessions/caller.js";
import type { AtomicType, Command, CommandType, ResultOf, SlicedType } from "./commands.js";
import { ATOMIC, type AtomicCommandSpec, SLICED, type SlicedCommandSpec } from "./handlers/table.js";
import { outcomeOf, runIdempotently } from "./idempotency.js";
import type { Outcome } from "./outcome.js";

export type Role = "firm" | "operator";

function isSliced(type: CommandType): type is SlicedType {
  return Object.hasOwn(SLICED, type);
}

export function checkRole(role: Role, { firm }: Caller): void {
  if (role === "firm" && firm === null)
    throw new Problem("FORBIDDEN", "The operator does not trade. Use a firm's token.");
  if (role === "operator" && firm !== null)
    throw new Problem("FORBIDDEN", `This route needs the operator's token, not ${firm}'s.`);
}

/** Gives the command with its body in its schema's own spelling, or throws a Problem. */
export function validate<Sent extends { readonly type: CommandType }>(caller: Caller, command: Sent): Sent {
  const { type } = command;
  const entry = isSliced(type) ? SLICED[type] : ATOMIC[type];
  checkRole(entry.role, caller);
  if (entry.validate === undefined) return command;
  const sent = "body" in command ? command.body : undefined;
  // No body is an empty one, so the error names the fields that are missing.
  const body = entry.validate(sent ?? {});
  return body === sent ? command : { ...command, body };
}

/** Runs a valid command in one step. It throws a Problem only if it has changed nothing. */
export function executeAtomic<Type extends AtomicType>(
  { session, firm }: Caller,
  command: Command<Type>,
  at: Micros,
  clientOrderIds: "remember" | "forget" = "remember",
): Outcome<ResultOf<Type>> {
  const entry: AtomicCommandSpec<Type> = ATOMIC[command.type];
  if (entry.role === "operator") {
    const { run } = entry.handler.prepare(command);
    return session.execute((exchange) => outcomeOf(run({ session, exchange })), at);
  }
  const idempotency = clientOrderIds === "remember" ? entry.handler.idempotency : undefined;
  const prepared = entry.handler.prepare(command);
  return session.execute((exchange) => {
    const context = { session, exchange, firm: present(firm, "the firm that sent the command") };
    return idempotency ? runIdempotently(context, idempotency, prepared) : outcomeOf(prepared.run(context));
  }, at);
}

function startSliced<Type extends SlicedType>({ session }: Caller, command: Command<Type>): Promise<ResultOf<Type>> {
  const entry: SlicedCommandSpec<Type> = SLICED[command.type];
  return entry.start(session, command);
}

/** Runs a valid command of either kind, and calls `conclude` once it is on disk, or `fail` if it never will be. */
export function executeAndCommit<Told>(
  caller: Caller,
  command: Command,
  at: Micros,
  conclude: (outcome: Outcome<unknown>) => Told,
  fail: (error: unknown) => Told,
): Promise<Told> {
  if (isSliced(command.type))
    return startSliced(caller, command as Command<SlicedType>).then((result) => conclude(outcomeOf(result)), fail);
  const outcome = executeAtomic(caller, command as Command<AtomicType>, at);
  return caller.session.finished().then(() => conclude(outcome), fail);
}
