// Form fields that follow their defaults, such as a moving market, until the user focuses or changes them.
import type { ComponentChildren, VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { useAction } from "../data/hooks.js";
import { words } from "../format.js";
import { Feedback } from "./panel.js";

export interface Field {
  readonly value: string;
  readonly set: (value: string) => void;
}

/** What the user has typed is dropped when `resetKey` changes, so a price never carries over to another market. */
export function useField(fallback: string, resetKey = ""): Field {
  const [typed, setTyped] = useState<{ resetKey: string; value: string } | undefined>(undefined);
  if (typed && typed.resetKey !== resetKey) setTyped(undefined);
  return {
    value: typed?.resetKey === resetKey ? typed.value : fallback,
    set: (value) => setTyped({ resetKey, value }),
  };
}

/** Anything but a plain number is sent as it was typed, so that the server can say what is wrong with it. */
export function numberOf({ value }: Field): number | string {
  return /^\s*-?\d*\.?\d+\s*$/.test(value) ? Number(value) : value;
}

interface FieldProps {
  readonly label: string;
  readonly field: Field;
}

interface TextProps extends FieldProps {
  readonly disabled?: boolean;
  readonly hint?: string;
  readonly secret?: boolean;
  readonly wide?: boolean;
}

export function Text({ label, field, disabled, hint, secret, wide }: TextProps): VNode {
  return (
    <label class={wide ? "field wide" : "field"}>
      <span>{label}</span>
      <input
        {...(secret ? { type: "password" } : { type: "text" })}
        value={disabled ? "" : field.value}
        disabled={disabled}
        placeholder={hint}
        autocomplete="off"
        spellcheck={false}
        onFocus={() => field.set(field.value)}
        onInput={(event) => field.set(event.currentTarget.value)}
      />
    </label>
  );
}

interface ChoiceProps extends FieldProps {
  readonly options: readonly string[];
  readonly nameOf?: (option: string) => string;
}

export function Select({ label, field, options, nameOf = words, id }: ChoiceProps & { readonly id?: string }): VNode {
  return (
    <select id={id} aria-label={label} value={field.value} onChange={(event) => field.set(event.currentTarget.value)}>
      {options.map((option) => (
        <option key={option} value={option}>
          {nameOf(option)}
        </option>
      ))}
    </select>
  );
}

export function Choice(props: ChoiceProps): VNode {
  const id = useId();
  return (
    <label class="field" for={id}>
      <span>{props.label}</span>
      <Select {...props} id={id} />
    </label>
  );
}

export function isOn({ value }: Field): boolean {
  return value === "on";
}

export function Check({ label, field }: FieldProps): VNode {
  return (
    <label class="check">
      <input type="checkbox" checked={isOn(field)} onChange={() => field.set(isOn(field) ? "off" : "on")} />
      {label}
    </label>
  );
}

interface FormProps {
  /** The button's text, which also names the form. */
  readonly action: string;
  /** The button's class. */
  readonly tone?: string;
  readonly submit: () => Promise<unknown>;
  readonly children?: ComponentChildren;
}

export function Form({ action, tone, submit, children }: FormProps): VNode {
  const { busy, feedback, run } = useAction();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    void run(submit);
  };
  return (
    <form class="form" aria-label={action} onSubmit={onSubmit}>
      {children}
      <button type="submit" class={tone} aria-busy={busy}>
        {action}
      </button>
      <Feedback of={feedback} />
    </form>
  );
}
