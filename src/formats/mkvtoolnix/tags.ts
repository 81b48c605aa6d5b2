/** Tag files, in MKVToolNix's XML. */

import { childText, type ExchangeNode } from "../../model/exchange.ts";
import { type ExchangeOptions, readExchangeText } from "./exchange-text.ts";
import { type Grammar, parseExchangeXml } from "./exchange-xml.ts";

const GRAMMAR: Grammar = {
  root: "Tags",
  masters: {
    Tags: "Tag*",
    Tag: "Targets? Simple+",
    Targets: "TargetTypeValue? TargetType? TrackUID* EditionUID* ChapterUID* AttachmentUID*",
    Simple: "Name String? Binary? TagLanguage? TagLanguageIETF? DefaultLanguage? Simple*",
  },
  values: {
    TargetTypeValue: "number",
    TargetType: "ascii",
    TrackUID: "number",
    EditionUID: "number",
    ChapterUID: "number",
    AttachmentUID: "number",
    Name: "name",
    String: "text",
    Binary: "binary",
    TagLanguage: "language",
    TagLanguageIETF: "language",
    DefaultLanguage: "flag",
  },
  fault: (node) =>
    childText(node, "String") !== null && childText(node, "Binary") !== null
      ? "<Simple> contains both <String> and <Binary>"
      : null,
};

/** Returns the `Tag` elements. */
export function readTagFile(path: string, options: ExchangeOptions = {}): readonly ExchangeNode[] {
  return parseExchangeXml(readExchangeText(path, options), GRAMMAR, path);
}
