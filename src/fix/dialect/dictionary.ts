// The dialect as a QuickFIX data dictionary.
import { present } from "../../engine/assert.js";
import { FIELDS, type Field, TAG } from "./fields.js";
import { HEADER, MESSAGES, MESSAGES_BY_TYPE, type Member, PARTIES_BY_LAYER, TRAILER } from "./messages.js";

function element(name: string, attributes: string, children: readonly string[] = []): string[] {
  const start = attributes === "" ? name : `${name} ${attributes}`;
  if (children.length === 0) return [`<${start}/>`];
  return [`<${start}>`, ...children.map((line) => `  ${line}`), `</${name}>`];
}

function memberLines({ tag, presence, group }: Member): string[] {
  const { name } = present(FIELDS.get(tag), "a member's field");
  const attributes = `name="${name}" required="${presence === "required" ? "Y" : "N"}"`;
  return element(group ? "group" : "field", attributes, group?.flatMap(memberLines));
}

/**
 * A dictionary has one entry for each MsgType(35), so a tag is required only if every layout of that type requires it.
 */
function membersOfType(type: string): Member[] {
  const layouts = MESSAGES.filter((layout) => layout.type === type);
  const isRequired = (tag: number): boolean =>
    layouts.every(({ members }) => members.some((member) => member.tag === tag && member.presence === "required"));
  const members = new Map(layouts.flatMap((layout) => layout.members).map((member) => [member.tag, member]));
  return [...members.values()].map((member) => ({
    ...member,
    presence: isRequired(member.tag) ? "required" : "optional",
  }));
}

function fieldLines({ tag, name, format }: Field): string[] {
  const values =
    tag === TAG.MsgType ? [...MESSAGES_BY_TYPE].map(([type, layout]) => [type, layout.name]) : format.values;
  const children = [...(values ?? [])].flatMap(([value, meaning = ""]) =>
    element("value", `enum="${value}" description="${meaning.toUpperCase().replace(/\W+/g, "_")}"`),
  );
  return element("field", `number="${tag}" name="${name}" type="${format.type}"`, children);
}

export function dictionaryXml(): string {
  const messages = [...MESSAGES_BY_TYPE.values()].flatMap(({ type, name, layer }) => {
    const attributes = `name="${name}" msgtype="${type}" msgcat="${layer === "session" ? "admin" : "app"}"`;
    return element("message", attributes, membersOfType(type).flatMap(memberLines));
  });
  const root = element("fix", 'type="FIX" major="4" minor="2" servicepack="0"', [
    ...element("header", "", [...HEADER, ...PARTIES_BY_LAYER.session].flatMap(memberLines)),
    ...element("messages", "", messages),
    ...element("trailer", "", TRAILER.flatMap(memberLines)),
    ...element("components", ""),
    ...element("fields", "", [...FIELDS.values()].flatMap(fieldLines)),
  ]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.join("\n")}\n`;
}
