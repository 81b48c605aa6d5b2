/** How a language was stored before Unicode. */
export interface WritingSystem {
  /** Primary language subtags. */
  readonly languages: readonly string[];
  readonly script: "latin" | "alphabet" | "cjk";
  /** The most common one first. */
  readonly encodings: readonly string[];
  /** The letters outside ASCII in lower case, roughly from common to rare. For CJK, the most common characters. */
  readonly letters: string;
}

const WESTERN = ["windows-1252"];
const CENTRAL = ["windows-1250", "iso-8859-2"];
const BALTIC = ["windows-1257"];

const ROWS: readonly (readonly [string, WritingSystem["script"], readonly string[], string])[] = [
  ["en", "latin", WESTERN, "é"],
  ["de lb", "latin", WESTERN, "üäößé"],
  ["fr", "latin", WESTERN, "éàèêçôîùâûœïë"],
  ["es gl eu", "latin", WESTERN, "áéíóñ¿¡úü"],
  ["pt", "latin", WESTERN, "ãéçáêíóõúàâô"],
  ["it", "latin", WESTERN, "èàòùìé"],
  ["ca", "latin", WESTERN, "éóàèíòçúïü"],
  ["nl af", "latin", WESTERN, "éëïèóêö"],
  ["sv fi", "latin", WESTERN, "äöåé"],
  ["da no nb nn", "latin", WESTERN, "åøæé"],
  ["is fo", "latin", WESTERN, "ðáíþéóæöúýø"],
  ["sq", "latin", WESTERN, "ëç"],
  ["pl", "latin", CENTRAL, "łęążóśćńź"],
  ["cs", "latin", CENTRAL, "íáěéřžčýšůúňťďó"],
  ["sk", "latin", CENTRAL, "áíčýéžúšťľôóňäďĺŕ"],
  ["hu", "latin", CENTRAL, "éáöóőíüúű"],
  ["hr bs sr sl", "latin", CENTRAL, "ščžćđ"],
  ["ro", "latin", CENTRAL, "ăţşîâ"],
  ["tr az", "latin", ["windows-1254"], "ıüşçğöİâ"],
  ["lt", "latin", BALTIC, "šėąžųįūčę"],
  ["lv", "latin", BALTIC, "āēīšūņļžķģč"],
  ["et", "latin", BALTIC, "äõüöšž"],
  ["ru", "alphabet", ["windows-1251", "koi8-r", "ibm866", "iso-8859-5"], "оеатнисрвлкмдупяыьбзгчйжхшюэцщфёъ"],
  ["uk be", "alphabet", ["windows-1251", "koi8-u"], "оаниітевркдмслупязьбгчйжхцшюєщїфыўэёґ"],
  ["bg sr mk", "alphabet", ["windows-1251"], "аеоинтрсвдклмпзујъябгчшжцщхйфћњљюђџќѓѕ"],
  ["el", "alphabet", ["windows-1253", "iso-8859-7"], "ατοενισρπκμςυάίηλέόδγήύωθχώφβξζψϊΐϋ"],
  ["he yi", "alphabet", ["windows-1255"], "יוהאלתמרבנשעכדםחקפסזןגצטךףץ"],
  ["ar fa ur", "alphabet", ["windows-1256"], "اليمنوترهبدكعأسفقحةذجشخصطىإزکضغثءئظآؤپچگژ"],
  ["th", "alphabet", ["windows-874"], "า่นอร้กเงมัยีลวดทไะตคบหิสแป็จุพขใูช์ืำถโึผณซฉศญษธภฟๆ๊"],
  [
    "ja",
    "cjk",
    ["shift_jis", "euc-jp"],
    "いのなかたてしにはでっとんるだがすうらまこをれもあくりそよおさきねけどわつーちえせンやみスルめトばじゃイ私何人日" +
    "大行見今言事出来一本気分思前時間話君彼",
  ],
  [
    "zh cmn yue",
    "cjk",
    ["gbk"],
    "的我你是了不一这们他有在个好么来人要就说到没会那什吗上去想能为道她知很看都可以事对还得啊也过吧子里样大和下时" +
    "天现出把生起真给做别只点着让怎谢中儿然后走些家自己再见快多今回心请地国小呢如果开已经",
  ],
  [
    "zh cmn yue",
    "cjk",
    ["big5"],
    "的我你是了不一這們他有在個好麼來人要就說到沒會那什嗎上去想能為道她知很看都可以事對還得啊也過吧子裡樣大和下時" +
    "天現出把生起真給做別只點著讓怎謝中兒然後走些家自己再見快多今回心請地國小呢如果開已經",
  ],
  [
    "ko",
    "cjk",
    ["euc-kr"],
    "이다는가어그지요고하아에나을니서은도해거게한내리있기의사라를야자로시들말네만면일수까안우마세데제여무했없것정보" +
    "오대주신인할저난었으알러좋합습",
  ],
];

export const WRITING_SYSTEMS: readonly WritingSystem[] = ROWS.map(([languages, script, encodings, letters]) => ({
  languages: languages.split(" "),
  script,
  encodings,
  letters,
}));

/** The CJK standards group the common characters together. Each range: first and last lead byte, lowest trail byte. */
const EVERYDAY_RANGES: Readonly<Record<string, readonly (readonly [first: number, last: number, second: number])[]>> = {
  shift_jis: [[0x82, 0x83, 0x40], [0x88, 0x98, 0x40]],
  "euc-jp": [[0xa4, 0xa5, 0xa1], [0xb0, 0xcf, 0xa1]],
  gbk: [[0xb0, 0xd7, 0xa1]],
  big5: [[0xa4, 0xc5, 0x40]],
  "euc-kr": [[0xb0, 0xc8, 0xa1]],
};

/** Empty for a single-byte encoding. */
export function commonCharacters(encoding: string): string {
  const bytes: number[] = [];
  for (const [first, last, second] of EVERYDAY_RANGES[encoding] ?? []) {
    for (let lead = first; lead <= last; lead++) {
      for (let trail = second; trail < 0xff; trail++) bytes.push(lead, trail);
    }
  }
  return new TextDecoder(encoding).decode(Uint8Array.from(bytes));
}
