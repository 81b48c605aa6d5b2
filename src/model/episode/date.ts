const YEAR = String.raw`(?<year>(?:19|20)\d\d)`;

const DATE_FORMS = [
  String.raw`${YEAR}(?<gap>[-. ]?)(?<month>[01]\d)\k<gap>(?<day>[0-3]\d)`,
  String.raw`(?<day>[0-3]\d)(?<gap>[-. ])(?<month>[0-3]\d)\k<gap>${YEAR}`,
].map((form) => new RegExp(String.raw`(?<![a-z\d])${form}(?![a-z\d])`, "i"));

/** Finds a date as `YYYY-MM-DD`. `date` is null if it is ambiguous (`10-11-2008`) or does not exist. */
export function findDate(name: string): { date: string | null; start: number; end: number } | null {
  for (const form of DATE_FORMS) {
    const match = form.exec(name);
    if (match === null) continue;
    const { year = "", month = "", day = "" } = match.groups ?? {};
    const readings = new Set([`${year}-${month}-${day}`]);
    if (form !== DATE_FORMS[0]) readings.add(`${year}-${day}-${month}`);
    const [date = null, other] = [...readings].filter(isRealDate);
    return { date: other ? null : date, start: match.index, end: match.index + match[0].length };
  }
  return null;
}

function isRealDate(date: string): boolean {
  return new Date(date).getUTCDate() === Number(date.slice(-2));
}
