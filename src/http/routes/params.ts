import { type TObject, type TString, Type } from "@sinclair/typebox";
import { EXAMPLE_SERIES } from "../../contract/values.js";

export function IdParam(description: string, example: string): TObject<{ id: TString }> {
  return Type.Object({ id: Type.String({ description, examples: [example] }) });
}

export const SymbolParam = Type.Object({
  symbol: Type.String({ description: "A series' OCC symbol.", examples: [EXAMPLE_SERIES] }),
});
export const AuctionParam = IdParam("An auction's id.", "A1");
