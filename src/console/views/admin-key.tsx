import type { VNode } from "preact";
import type { Failure } from "../data/api.js";
import { Form, Text, useField } from "../ui/form.js";

export interface AdminProps {
  readonly adminKey: string | undefined;
  readonly setAdminKey: (key: string) => void;
}

export function wantsKey(failure: Failure | string | undefined): boolean {
  return typeof failure === "object" && failure.code === "UNAUTHORIZED";
}

/** The form that is shown once the server has asked for its admin key. */
export function AdminKey({ adminKey, setAdminKey }: AdminProps): VNode {
  const key = useField("");
  return (
    <div class="admin">
      <p role="alert" class={adminKey === undefined ? "" : "late"}>
        {adminKey === undefined ? "This server asks for its admin key." : "That is not this server's admin key."}
      </p>
      <Form action="Use key" tone="primary" submit={async () => setAdminKey(key.value.trim())}>
        <Text label="Admin key" field={key} secret />
      </Form>
    </div>
  );
}
