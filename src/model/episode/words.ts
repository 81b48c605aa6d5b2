/** "Season" and "episode" in the languages of file names, as parts of regular expressions. */

export const SEASON_WORD =
  "(?:seasons?|staffel|saison|temporada|temp?|stagione|seizoen|sezon|säsong|sæson|sesong|kausi|сезон|시즌|الموسم)";
export const EPISODE_WORD = "(?:episodes?|épisode|episodio|episódio|epi|eps?|folge|aflevering|afl|odcinek|odc|" +
  "avsnitt|afsnit|jakso|puntata|cap[ií]tulo|серия|эпизод|الحلقة)";

/** These may follow their number, as in `3. Sezon 5. Bölüm` and `5-й сезон 09-я серия`. */
export const AFTER_SEASON = String.raw`(?:-?й|\.)? ?(?:сезон|sez(?:on)?|staffel|évad)`;
export const AFTER_EPISODE = String.raw`(?:-?я|\.)? ?(?:сер(?:ия|ии)?|ser(?:[iy]{1,2}a|ija)|b[oö]l[uü]m|rész)(?!\p{L})`;

/** These join two episodes. */
export const TO = "to|through|thru|bis|tot|à";
export const AND = "and|und|et|en|y|e|och|og";
