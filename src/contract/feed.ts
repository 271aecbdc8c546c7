import { type Static, type TArray, type TOptional, type TString, Type } from "@sinclair/typebox";
import { Input } from "./values.js";

export const FEED_CHANNELS = ["top", "complex"] as const;
export type FeedChannel = (typeof FEED_CHANNELS)[number];

export const FEED_LINES = ["A", "B"] as const;
export type FeedLine = (typeof FEED_LINES)[number];

function lines(carries: string): TOptional<TArray<TString>> {
  const destination = Type.String({
    maxLength: 64,
    description: "ADDRESS:PORT, with an IPv4 address and a port of 1024 or above.",
  });
  const description = `${carries} The destination of line A, and optionally of line B. Both get the same UDP packets.`;
  return Type.Optional(Type.Array(destination, { minItems: 1, maxItems: 2, description }));
}

export const FeedSetting = Input(
  { top: lines("The channel for series."), complex: lines("The channel for strategies.") },
  {
    title: "FeedSetting",
    description: "Where the binary feed is sent. Either channel may be left out, but not both.",
    examples: [{ top: ["127.0.0.1:41001", "127.0.0.1:41002"], complex: ["127.0.0.1:41003", "127.0.0.1:41004"] }],
  },
);
export type FeedSetting = Static<typeof FeedSetting>;
