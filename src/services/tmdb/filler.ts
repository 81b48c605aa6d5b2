/** "Episode" in TMDB's languages. Words such as "Chapter" and "Part" begin real titles, and are not here. */
const EPISODE_WORDS = [
  "[eé]pis[oó]d(?:e|i|io|o|ul)?|epiz[oó]d(?:a|as|e|ė)?|episood|folge|aflevering|avsnitt|afsnit|jakso|odcinek",
  "bölüm|rész|díl|sērija|serija|tập|эпизод|серия|серія|епізод|епизода?|επεισόδιο|פרק|الحلقة|حلقة|قسمت",
  "एपिसोड|ตอนที่|에피소드|エピソード",
].join("|");

const FILLER = new RegExp(
  String
    .raw`^(?:(?:${EPISODE_WORDS}) ?#?\p{Nd}+|\p{Nd}+\.? ?(?:${EPISODE_WORDS})|[第제]? ?\p{Nd}+ ?[話话集화회]|tb[ad]|)$`,
  "iu",
);

/** Returns null for TMDB's placeholder for an episode without a title in that language, such as `Folge 2`. */
export function realTitle(name: string): string | null {
  const title = name.normalize("NFC").replace(/\s+/g, " ").trim();
  return FILLER.test(title.replace(/\p{Cf}/gu, "")) ? null : title;
}
