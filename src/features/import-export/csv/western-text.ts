/** What UTF-8 looks like when read as Windows-1252. */
export const MISREAD_UTF8 = /[ÂÃÄÅ][\u00A1-\u00BF‚ƒ„†‡ˆ‰Š‹Œ˜›œŸ]|Ã[\u00A0–—]|â€|â‚¬/;

const LETTERS = "A-Za-zÀ-ÖØ-öø-ÿŠšŽž";

/** A pattern for one word that has a letter of each set. */
function together(some: string, others: string): string {
  return `[${some}][${LETTERS}]{0,12}[${others}]|[${others}][${LETTERS}]{0,12}[${some}]`;
}

const OTHER_ALPHABETS_MAC_AND_DOS = [
  "\uFFFD",
  "[\u00C0-\u00FF]{5}|(?<![A-Za-z\u00C0-\u00FF])[\u00C0-\u00FF]{4}(?![A-Za-z])",
  "ƒ[@-~]|(?:[ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ][@-~\u00A1-\u00FF]){3}|(?:[ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ][\u00A1-\u00FF]){2}",
  "[a-z][ŸŠŽŒ]|[A-Z][ŸŠŽŒ][a-z]",
  "[A-Za-z][‚ƒ„†‡ˆ‰‹›˜”¡¢£¤¥¦§¨¬¯±³¶¸¹¼½¾¿][a-zß-ÿ]",
  "[\u00A1-\u00FF‚ƒ„†‡ˆ‰Š‹ŒŽ˜š›œžŸ]{6}",
];

/**
 * Read as Windows-1252, the letters of Windows-1250 and Windows-1254 become other valid letters. So these code pages
 * can be detected only by spellings that no Western language has.
 */
const WINDOWS_1250 = [
  // Czech, Slovak and Croatian: ř č ě ů ň ć đ read as ø è ì ù ò æ ð.
  "[øØ][áíì]|[áéíìù]ø|[èÈ][aoáí]|Èe|[aeo]è[kn]",
  together("èìùòÈ", "áíýøšžŠŽ"),
  together("øæØ", "šžŠŽ"),
  `[a-zèšž]{2}[vkcšžèlnrjdt]iæ(?=[^${LETTERS}])|Ð[a-z]`,
  // Polish: ń Ł ę read as ñ £ ê.
  "ñ(?:sk|cz)|£[aeouóy][a-z]|ê[bdkp][oiz][rwn]",
  // Hungarian: ő reads as õ.
  together("õ", "á"),
  // Romanian: ş ţ read as º þ.
  "[a-zã]{2}º[a-z]|ãþ|nþ[aã](?=[^a-z])",
];

/** Turkish ı İ ş ğ read as ý Ý þ ð, which Icelandic has too, but not in these places. */
const WINDOWS_1254 = [
  together("ýþðÝÞ", "çüâÇÜ"),
  together("þðÞ", "zZ"),
  `[yY]ý|ýþ|Iþý|(?<!\\b[Nn])ý[${LETTERS}]{1,3}ý[a-z]|Ý(?:st|[zbn])|oðlu|A\\.Þ|Þt|þ[klmt]`,
];

/** Matches signs that text which was decoded as Windows-1252 is really in another encoding. */
export const NOT_WESTERN_TEXT = new RegExp(
  [MISREAD_UTF8.source, ...OTHER_ALPHABETS_MAC_AND_DOS, ...WINDOWS_1250, ...WINDOWS_1254].join("|"),
);
