const ISO = /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?\s*([Zz]|[+-]\d\d:?\d\d)?)?$/;
const BASIC_DATE = /^((?:19|20)\d\d)([01]\d)([0-3]\d)$/;
/** More digits are milliseconds, and would give a year past 5000. */
const SECONDS = /^-?\d{1,11}(\.\d+)?$/;
const TOKENS = /\[([^[\]]*)\]|YYYY|YY|M{1,4}|DD?|dddd?|HH?|hh?|mm|ss|SSS|A|Z/g;
const MONTHS = "January February March April May June July August September October November December".split(" ");
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/**
 * Formats an ISO 8601 date as it was written, or seconds since 1970 in UTC. The machine's time zone and language play
 * no part, so every machine renders the same file.
 */
export function formatDate(text: string, pattern: string): string | undefined {
  const dashed = text.replace(BASIC_DATE, "$1-$2-$3");
  if (dashed !== text) return formatDate(dashed, pattern);
  const [, day, time = "00:00", seconds = ":00", zone = "Z"] = ISO.exec(text) ?? [];
  const date = new Date(SECONDS.test(text) ? Number(text) * 1000 : `${day}T${time}${seconds}Z`);
  if (Number.isNaN(date.getTime()) || (day && !date.toISOString().startsWith(day))) return undefined;
  const numbers: Record<string, number> = {
    Y: date.getUTCFullYear(),
    M: date.getUTCMonth() + 1,
    D: date.getUTCDate(),
    H: date.getUTCHours(),
    h: date.getUTCHours() % 12 || 12,
    m: date.getUTCMinutes(),
    s: date.getUTCSeconds(),
    S: date.getUTCMilliseconds(),
  };
  const [month, weekday] = [MONTHS[date.getUTCMonth()]!, DAYS[date.getUTCDay()]!];
  const words: Record<string, string> = {
    YY: String(numbers.Y).slice(-2),
    MMMM: month,
    MMM: month.slice(0, 3),
    dddd: weekday,
    ddd: weekday.slice(0, 3),
    A: date.getUTCHours() < 12 ? "AM" : "PM",
    Z: zone.toUpperCase(),
  };
  return pattern.replace(
    TOKENS,
    (token, literal?: string) => literal ?? words[token] ?? String(numbers[token[0]!]).padStart(token.length, "0"),
  );
}

/** Written for strftime, Java, Go or Moment, whose tokens would come out as they are. */
export function isForeignPattern(pattern: string): boolean {
  return /%[a-zA-Z]|yy|(?<!d)dd(?!d)|Do|2006/.test(pattern.replace(/\[[^[\]]*\]/g, ""));
}
