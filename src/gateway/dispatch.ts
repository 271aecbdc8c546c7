// What every command goes through, whoever sends it: validation, and then idempotent execution.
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

/** Checks the sender's role and the body, and returns the command with its body normalised. Throws a Problem. */
export function validate<Sent extends { readonly type: CommandType }>(caller: Caller, command: Sent): Sent {
  const { type } = command;
  const spec = isSliced(type) ? SLICED[type] : ATOMIC[type];
  checkRole(spec.role, caller);
  if (spec.validate === undefined) return command;
  const sent = "body" in command ? command.body : undefined;
  // A missing body counts as an empty one, so that the error names the fields that are missing.
  const body = spec.validate(sent ?? {});
  return body === sent ? command : { ...command, body };
}

/** Runs a valid atomic command. It throws a Problem only if it has changed nothing. */
export function executeAtomic<Type extends AtomicType>(
  { session, firm }: Caller,
  command: Command<Type>,
  at: Micros,
  clientOrderIds: "remember" | "forget" = "remember",
): Outcome<ResultOf<Type>> {
  const spec: AtomicCommandSpec<Type> = ATOMIC[command.type];
  if (spec.role === "operator") {
    const { run } = spec.handler.prepare(command);
    return session.execute((exchange) => outcomeOf(run({ session, exchange })), at);
  }
  const idempotency = clientOrderIds === "remember" ? spec.handler.idempotency : undefined;
  const prepared = spec.handler.prepare(command);
  return session.execute((exchange) => {
    const context = { session, exchange, firm: present(firm, "the firm that sent the command") };
    return idempotency ? runIdempotently(context, idempotency, prepared) : outcomeOf(prepared.run(context));
  }, at);
}

function startSliced<Type extends SlicedType>({ session }: Caller, command: Command<Type>): Promise<ResultOf<Type>> {
  const spec: SlicedCommandSpec<Type> = SLICED[command.type];
  return spec.start(session, command);
}

/** Runs a valid command of either kind, and calls `conclude` once it is on disk, or `fail` if it never will be. */
export function executeAndCommit<Reply>(
  caller: Caller,
  command: Command,
  at: Micros,
  conclude: (outcome: Outcome<unknown>) => Reply,
  fail: (error: unknown) => Reply,
): Promise<Reply> {
  if (isSliced(command.type))
    return startSliced(caller, command as Command<SlicedType>).then((result) => conclude(outcomeOf(result)), fail);
  const outcome = executeAtomic(caller, command as Command<AtomicType>, at);
  return caller.session.finished().then(() => conclude(outcome), fail);
}
