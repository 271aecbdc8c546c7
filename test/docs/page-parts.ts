// Reads the parts of a page of the manual that its tests run.
import { readFileSync } from "node:fs";
import { ROOT } from "../support/programs.js";

export const readDoc = (name: string) => readFileSync(`${ROOT}docs/${name}`, "utf8");

export const codeBlocks = (page: string, language: string) =>
  [...page.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, "gs"))].map((match) => match[1]!);

/** The words of `text` that are in backticks. */
export const codeWords = (text: string) => [...text.matchAll(/`([^`]+)`/g)].map((match) => match[1]!);

/** The cells of each row of the table whose first column has this heading. */
export function tableRows(page: string, heading: string) {
  const table = page.split("\n\n").find((paragraph) => paragraph.startsWith(`| ${heading} |`));
  if (table === undefined) throw new Error(`The page has no table headed ${heading}.`);
  const rows = table.trim().split("\n").slice(2);
  return rows.map((row) => row.slice(2, -2).split(" | "));
}

/** The values that the published API allows in one field. */
export function valuesOf(schema: string, field: string): string[] {
  const { components } = JSON.parse(readFileSync(`${ROOT}openapi/openapi.json`, "utf8"));
  return components.schemas[schema].properties[field].enum;
}
