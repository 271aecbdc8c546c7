import { expect, test } from "vitest";
import * as ws from "ws";
import { textFrames } from "../../src/http/frames.js";

test("ws reads back frames on both sides of each change in the length's form", () => {
  const texts = [0, 125, 126, 65_535, 65_536].map((length) => "x".repeat(length)).concat("é".repeat(63), "😀");
  const read: string[] = [];
  new (ws as any).Receiver({ allowSynchronousEvents: true })
    .on("message", (data) => read.push(String(data)))
    .write(textFrames(texts));
  expect(read).toEqual(texts);
});
